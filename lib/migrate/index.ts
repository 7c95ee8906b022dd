// Verify any stored hash, and upgrade it at login.
export type { AsyncOptions } from '../core/abort';
export { SalternError } from '../core/errors';
export type { Password } from '../core/password';
export { type FirebaseScryptOptions, firebaseScrypt } from '../schemes/firebase-scrypt';
export {
  type PassportLocalMongooseOptions,
  passportLocalMongoose,
} from '../schemes/passport-local-mongoose';
export { type PepperedBcryptOptions, pepperedBcrypt } from '../schemes/peppered-bcrypt';
export { type SaltedDigestOptions, saltedDigest } from '../schemes/salted-digest';
export type { Algorithm, Derivation, Parts, Recipe, Scheme } from '../schemes/scheme';
export { stretchedHash } from '../schemes/stretched';
export { AutoMigration, type AutoMigrationOptions } from './auto-migration';
export type { PepperOptions, PolicyOptions } from './options';
export {
  type Identity,
  type Inspection,
  PasswordPolicy,
  type Verified,
  type VerifyOptions,
} from './policy';
export type { Legacy, LegacyName, Stored } from './reader';
export type { Target } from './target';
