// The formats whose scheme is made from an application's options.
export { type FirebaseScryptOptions, firebaseScrypt } from './firebase-scrypt';
export {
  type PassportLocalMongooseOptions,
  passportLocalMongoose,
} from './passport-local-mongoose';
export { type PepperedBcryptOptions, pepperedBcrypt } from './peppered-bcrypt';
export { type SaltedDigestOptions, saltedDigest } from './salted-digest';
export { stretchedHash } from './stretched';
