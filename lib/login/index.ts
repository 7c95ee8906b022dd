/**
 * Log users in, with or without a framework.
 * @module saltern/login
 */
export { SalternError } from '../core/errors';
export { Authenticator, type AuthenticatorOptions } from './authenticator';
export { forRequest, type RequestOptions } from './connection';
export type { Credential, DeclaredPassword } from './credential';
export type { LoginEvent } from './events';
export { passportVerify } from './passport';
export type { RememberOptions } from './remember';
export { type LoginRequest, type SessionOptions, sessionLogin } from './session';
export { shedLoad } from './shed-load';
