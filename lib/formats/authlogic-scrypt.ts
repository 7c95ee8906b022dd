// Authlogic's SCrypt provider: the scrypt gem's `<N>$<r>$<p>$<salt>$<digest>`, all in hex, of the
// password followed by the salt column. The setting is all before the digest, and then that column.
import { digestOf } from '../algorithms/digests';
import { fromLosslessText, toLosslessText } from '../core/encodings';
import { scryptHasher } from './common/derivations';
import { checkDigestLength, fieldsOf } from './common/fields';
import { takingSaltColumn } from './common/salt-column';
import type { Scheme } from './common/scheme';

const name = 'authlogic-scrypt';
const HEAD = '([0-9a-f]{1,8})\\$([0-9a-f]{1,6})\\$([0-9a-f]{1,6})\\$([0-9a-f]{16,65})';
const VALUE = new RegExp(`^(?<head>${HEAD}\\$)(?<hex>(?:[0-9a-f]{2})+)(?::(?<own>.*))?$`, 's');
const SETTING = new RegExp(`^(${HEAD})\\$(.*)$`, 's');
/** The gem's first version had this many digits of salt, and stored the SHA-1 of 256 bytes. */
const OLD_SALT_DIGITS = 40;

/** The gem drops leading zero bytes, and Ruby fills an odd digit up to a byte. */
function saltBytes(hex: string): Buffer {
  const digits = hex.replace(/^(?:00)+/, '');
  return Buffer.from(digits.length % 2 ? `${digits}0` : digits, 'hex');
}

export const authlogicScrypt: Scheme = {
  name,
  split: takingSaltColumn((value, column) => {
    const { head, hex = '', own } = VALUE.exec(value)?.groups ?? {};
    const columnText = column && toLosslessText(column);
    const salt = own ?? columnText ?? '';
    return head === undefined
      ? null
      : { setting: head + salt, digest: Buffer.from(hex, 'hex'), usesColumn: salt === columnText };
  }),
  read(setting, digestLength) {
    const [head = '', n, r, p, salt = '', column = ''] = fieldsOf(name, SETTING, setting);
    const isOld = salt.length === OLD_SALT_DIGITS;
    checkDigestLength(name, digestLength, isOld ? 20 : undefined);
    const params = {
      logN: Math.log2(Number(`0x${n}`)),
      blockSize: Number(`0x${r}`),
      parallelism: Number(`0x${p}`),
    };
    const hasher = isOld
      ? scryptHasher(name, params, Buffer.from(head), 256, (key) => digestOf('sha1', key))
      : scryptHasher(name, params, saltBytes(salt), digestLength);
    return {
      ...hasher,
      obsolete: true,
      derive: (password) => hasher.derive(Buffer.concat([password, fromLosslessText(column)])),
    };
  },
};
