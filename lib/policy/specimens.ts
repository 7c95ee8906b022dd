// Made-up stored values, from which a policy foresees how many hashes one password can take.
import { joiningOf, placeholderDigest } from '../formats/common/joining';
import type { Scheme } from '../formats/common/scheme';
import type { Reader, Readings } from './reader';

/** The formats that name themselves, and for which one password may take several hashes. */
const NAMED = [
  ...['$2$', '$2a$', '$2b$', '$2y$', '$wp$2y$'].map((prefix) => `${prefix}04$${'.'.repeat(53)}`),
  ...['$P$', '$H$'].map((prefix) => `${prefix}5${'.'.repeat(30)}`),
  `$argon2id$v=19$m=8,t=1,p=1$${'A'.repeat(22)}$${'A'.repeat(43)}`,
];
const BARE = [16, 20, 32, 64].map((length) => placeholderDigest(length).toString('hex'));

/** The readings of each. Once a value is wrapped, each of its readings takes a hash at the target. */
export function specimensFor(legacy: readonly Scheme[], reader: Reader): Readings[] {
  const own = legacy.flatMap((scheme) => {
    const { join, saltIn, specimen } = joiningOf(scheme) ?? {};
    if (!join || !saltIn || !specimen) return [];
    const salt = saltIn(specimen.setting);
    return join(specimen.setting, Buffer.from(specimen.digest)).map((hash) => ({ hash, salt }));
  });
  const others = [...NAMED, ...BARE].map((hash) => ({ hash, salt: '0000' }));
  return [...others, ...own].flatMap((stored) => {
    try {
      const readings = reader.read(stored);
      return readings ? [readings] : [];
    } catch {
      return []; // no scheme of this policy reads it
    }
  });
}
