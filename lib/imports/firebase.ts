// A user of `firebase auth:export`, or of the Admin SDK's listUsers().
import { invalidArgument } from '../core/errors';
import { type FirebaseScryptOptions, firebaseParameters } from '../formats/firebase-scrypt';
import { bytesIn, damaged, type Fields, isAbsent } from './fields';

export function fromFirebase(user: Fields, parameters?: FirebaseScryptOptions): string | null {
  if (isAbsent(user.passwordHash)) return null;
  const digest = bytesIn(user.passwordHash, 'base64', 'passwordHash');
  if (digest.toString() === 'REDACTED')
    throw damaged(
      'passwordHash is redacted; export with the permission firebaseauth.configs.getHashConfig',
    );
  if (parameters === undefined)
    throw invalidArgument(
      "Firebase's hashes need the project's password hash parameters: signerKey, saltSeparator, rounds and memCost",
    );
  const { signerKey, separator, params } = firebaseParameters(parameters);
  if (digest.length !== signerKey.length)
    throw damaged('passwordHash is not as long as the signer key');
  const parts = [
    bytesIn(user.salt ?? user.passwordSalt, 'base64', 'salt'),
    digest,
    separator,
    signerKey,
  ];
  return `$firescrypt$ln=${params.logN},r=${params.blockSize},p=1$${parts.map((part) => part.toString('base64')).join('$')}`;
}
