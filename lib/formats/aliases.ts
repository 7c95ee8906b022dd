// Other systems' aliases of the built-in formats.
import { DIGEST_BYTES, type DigestName } from '../algorithms/digests';
import { fromBase64, fromHex } from '../core/encodings';
import { unlabel } from './common/labels';

const DIGEST_TAG =
  /^\{(?:PLAIN-|LDAP-)?(S?)(MD[45]|SHA(?:1|224|256|384|512)?)(?:\.(HEX|B64|BASE64))?\}([\w+/=]*)$/i;
const CRYPT_IDS: Record<string, string> = { md5: '1', sha256: '5', sha512: '6' };

/** Dovecot reads a digest in hex or base64, whether or not a suffix says which. */
function digestInBase64(stored: string): string {
  const [, salted, tag = '', suffix = '', body = ''] = DIGEST_TAG.exec(stored) ?? [];
  const length = DIGEST_BYTES[tag.toLowerCase().replace(/^sha$/, 'sha1') as DigestName];
  if (salted === undefined) return stored;
  const hex = /^b/i.test(suffix) ? null : fromHex(body);
  const isHex =
    hex !== null && (suffix !== '' || (salted ? hex.length > length : hex.length === length));
  // {MD5.HEX} and {MD5.B64} may hold an encoded `$1$`.
  const isDigest = salted || suffix === '' || (hex ?? fromBase64(body) ?? '').length <= length;
  return isDigest ? `{${salted}${tag}}${isHex ? hex.toString('base64') : body}` : stored;
}

/** With a suffix, Dovecot encodes even the formats that are text already. */
function decoded(_: string, tag: string, suffix: string, body: string): string {
  const bytes = /^hex$/i.test(suffix) ? fromHex(body) : fromBase64(body);
  const text = /-MD5$/i.test(tag) ? bytes?.toString('hex') : bytes?.toString('latin1');
  return `{${tag}}${text ?? ''}`;
}

/** The value as the built-in formats know it. `isCrypt` is as for unlabel(). */
export function resolveAlias(stored: string): { value: string; isCrypt: boolean } {
  if (stored[0] === '{') {
    const plain = digestInBase64(stored.replace(/^\{ldap\}(?=\{)/, ''))
      .replace(/^\{([\w-]+)\.(HEX|B64|BASE64)\}(.*)$/is, decoded)
      .replace(/^\{NT(?:LM)?\}/i, '$$3$$$$');
    return unlabel(plain);
  }
  const value = stored
    .replace(/^\$(md5|sha256|sha512)-crypt\$/, (_, name: string) => `$${CRYPT_IDS[name]}$`)
    .replace(/^\$md5\$(?=[A-Za-z0-9+/]{22}(?:==)?$)/, '{MD5}');
  return { value, isCrypt: false };
}
