// A user of a Keycloak realm export.
import {
  bytesIn,
  countIn,
  damaged,
  type Fields,
  isAbsent,
  isWrapped,
  objectIn,
  pbkdf2String,
  phc,
  textIn,
  unsupported,
} from './fields';

const PBKDF2 = new Map([
  ['pbkdf2', 'sha1'],
  ['pbkdf2-sha256', 'sha256'],
  ['pbkdf2-sha512', 'sha512'],
]);

function argon2String(data: Fields, salt: Buffer, digest: Buffer): string {
  const extra = objectIn(data.additionalParameters, 'credentialData.additionalParameters');
  const [type, version, memory, lanes] = ['type', 'version', 'memory', 'parallelism'].map(
    (key) => [extra[key]].flat()[0],
  );
  if (type !== 'id' && type !== 'i' && type !== 'd') throw unsupported("Argon2's type", type);
  if (version !== '1.3' && version !== '1.0') throw unsupported("Argon2's version", version);
  const params = `m=${countIn(memory, 'memory')},t=${countIn(data.hashIterations, 'hashIterations')},p=${countIn(lanes, 'parallelism')}`;
  return phc(`argon2${type}$v=${version === '1.3' ? 19 : 16}$${params}`, salt, digest);
}

export function fromKeycloak(user: Fields): string | null {
  const { credentials = [] } = user;
  if (credentials !== null && !Array.isArray(credentials))
    throw damaged('credentials must be an array');
  const credential = (credentials ?? [])
    .map((each) => objectIn(each, 'each of credentials'))
    .find(({ type }) => type === 'password');
  if (credential === undefined) return null;
  // Before version 8, the fields stood in the credential itself.
  const isOld = !isAbsent(credential.hashedSaltedValue);
  if (!isOld && isAbsent(credential.secretData)) {
    throw damaged(
      isAbsent(credential.value)
        ? 'its password has no secretData; the admin API leaves that out, and `kc.sh export` writes it'
        : 'its password is plain text; hash it with policy.hash()',
    );
  }
  const secret = isOld
    ? { value: credential.hashedSaltedValue, salt: credential.salt }
    : objectIn(credential.secretData, 'secretData');
  const data = isOld ? credential : objectIn(credential.credentialData, 'credentialData');
  const { algorithm } = data;
  if (algorithm === 'bcrypt' || isWrapped(secret.value))
    return textIn(secret.value, 'secretData.value');
  const digest = PBKDF2.get(algorithm as string);
  if (digest === undefined && algorithm !== 'argon2') throw unsupported('algorithm', algorithm);
  const salt = bytesIn(secret.salt, 'base64', 'secretData.salt');
  const key = bytesIn(secret.value, 'base64', 'secretData.value');
  return digest === undefined
    ? argon2String(data, salt, key)
    : pbkdf2String(digest, countIn(data.hashIterations, 'hashIterations'), salt, key);
}
