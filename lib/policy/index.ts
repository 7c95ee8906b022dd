// PasswordPolicy, and all that its options can name.
import type { Hasher } from '../formats/common/scheme';

/**
 * What a scheme's `read` gives.
 * @deprecated Use {@link Hasher}. A recipe is described by {@link RecipeOptions}.
 */
export type Recipe = Hasher;

export type { AsyncOptions } from '../core/abort';
export { SalternError } from '../core/errors';
export type { Password } from '../core/password';
export type { SystemName as Origin } from '../formats/common/origins';
export type {
  Algorithm,
  Derivation,
  Hasher,
  Parts,
  Scheme,
} from '../formats/common/scheme';
export { type FirebaseScryptOptions, firebaseScrypt } from '../formats/firebase-scrypt';
export {
  type PassportLocalMongooseOptions,
  passportLocalMongoose,
} from '../formats/passport-local-mongoose';
export { type PepperedBcryptOptions, pepperedBcrypt } from '../formats/peppered-bcrypt';
export type { RecipeOptions } from '../formats/recipe';
export { type SaltedDigestOptions, saltedDigest } from '../formats/salted-digest';
export { stretchedHash } from '../formats/stretched';
export { AutoMigration, type AutoMigrationOptions } from './auto-migration';
export type { Legacy, LegacyEntry, LegacyName } from './legacy';
export type { PepperOptions, PolicyOptions } from './options';
export {
  type Identity,
  type Inspection,
  PasswordPolicy,
  type Verified,
  type VerifyOptions,
  type WrapOptions,
} from './policy';
export type { PresetOptions } from './presets';
export type { OtherSystem } from './sharing';
export type { Stored } from './stored';
export type { Target } from './target';
