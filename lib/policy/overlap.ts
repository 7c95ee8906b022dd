// A bcrypt or Argon2 hash may be read both as it is, and by a recipe that changes the password first.
import { BCRYPT_KEY_BYTES } from '../algorithms/bcrypt-key';
import { argon2 } from '../formats/argon2';
import { bcrypt } from '../formats/bcrypt';
import { hashedForms } from '../formats/common/origins';
import type { OldReading } from '../formats/envelope-reading';

/** What tells one bcrypt key from another: 72 bytes, and in most libraries none after a NUL. */
function readByBcrypt(password: Buffer): Buffer {
  const end = password.includes(0) ? password.indexOf(0) : password.length;
  return password.subarray(0, Math.min(end, BCRYPT_KEY_BYTES));
}

/**
 * Makes such readings work as one.
 *
 * A password that a recipe leaves unchanged is hashed once, by the plain reading. And where a recipe
 * leaves short passwords alone but hashes long ones first, as Bun and Symfony do, the old system
 * never cut a password short. The plain reading must not do so either, or it would let a password of
 * 72 bytes in with anything after it.
 */
export function withoutOverlap<T extends OldReading>(readings: T[]): T[] {
  const plain = readings.find(({ scheme }) => scheme === bcrypt || scheme === argon2);
  if (plain === undefined || readings.length === 1) return readings;
  const tests = readings.flatMap(({ hasher }) => hasher.leavesUnchanged ?? []);

  function isCutShort(password: Buffer): boolean {
    const read = readByBcrypt(password);
    return read.length < password.length && tests.some((test) => test(read) && !test(password));
  }

  return readings.map((reading) => {
    const { origin, leavesUnchanged, mergesPasswords } = reading.hasher;
    const isNeeded = (form: Buffer, typed: Buffer): boolean =>
      reading === plain
        ? plain.scheme !== bcrypt || !isCutShort(form)
        : mergesPasswords === true || !form.equals(typed) || !leavesUnchanged?.(form);
    const formsOf = (typed: Buffer): Buffer[] =>
      hashedForms(origin, typed).filter((form) => isNeeded(form, typed));
    return { ...reading, hasher: { ...reading.hasher, formsOf } };
  });
}
