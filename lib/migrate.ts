/**
 * Verify any stored hash, upgrade it at login, and find out what an unknown one is.
 * @module saltern/migrate
 */
export {
  type Detected,
  type DetectOptions,
  type DetectProgress,
  detect,
  detectSync,
  type KnownAccount,
} from './detect';
export { type ImportSource, importHash } from './imports';
export * from './policy';
