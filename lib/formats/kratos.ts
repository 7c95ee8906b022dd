// What Ory Kratos imports, all in base64:
//   $<digest>$pf=<template of {SALT} and {PASSWORD}>$<salt>$<digest>
//   $hmac-<digest>$<the digest's hex>$<key>
import { DIGEST_BYTES, type DigestName, digestOf, hmacOf } from '../algorithms/digests';
import { malformed } from '../core/errors';
import {
  base64Field,
  checkDigestLength,
  decodeDigest,
  fieldsOf,
  splitEncoded,
} from './common/fields';
import type { Hasher, Scheme } from './common/scheme';

const name = 'kratos';
const DIGEST = '(md4|md5|sha1|sha224|sha256|sha384|sha512)';
const TEMPLATED = new RegExp(`^\\$${DIGEST}\\$pf=`);
const TEMPLATE_SETTING = new RegExp(`${TEMPLATED.source}([^$]*)\\$([^$]*)\\$$`);
const HMAC = new RegExp(`^\\$hmac-${DIGEST}\\$([^$]*)\\$([^$]*)$`);
const MAX_PLACEHOLDERS = 16;

function readTemplated(setting: string, digestLength: number): Hasher {
  const [hash, template, saltText] = fieldsOf(name, TEMPLATE_SETTING, setting);
  const digest = hash as DigestName;
  checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
  const salt = base64Field(name, 'salt', saltText);
  const pieces = base64Field(name, 'template', template)
    .toString('latin1')
    .split(/(\{SALT\}|\{PASSWORD\})/);
  // Without the password in it, any password would match.
  if (!pieces.includes('{PASSWORD}') || pieces.length > 2 * MAX_PLACEHOLDERS + 1)
    throw malformed(
      name,
      `its template must hold {PASSWORD}, and ${MAX_PLACEHOLDERS} fields at most`,
    );
  const filled = (password: Buffer): Buffer[] =>
    pieces.map((piece) =>
      piece === '{PASSWORD}' ? password : piece === '{SALT}' ? salt : Buffer.from(piece, 'latin1'),
    );
  return { parameters: { digest }, derive: (password) => digestOf(digest, ...filled(password)) };
}

export const kratos: Scheme = {
  name,
  split(stored) {
    if (TEMPLATED.test(stored)) return splitEncoded(name, stored, 'base64');
    if (!/^\$hmac-(?:md|sha)/.test(stored)) return null;
    const [digest, hex, key = ''] = fieldsOf(name, HMAC, stored);
    // The key comes last, so only its padding shows that it is whole.
    if (key.length % 4 !== 0) throw malformed(name, 'its key ends early; is the column too short?');
    return {
      setting: `$hmac-${digest}$$${key}`,
      digest: decodeDigest(name, base64Field(name, 'digest', hex).toString('latin1'), 'hex'),
    };
  },
  read(setting, digestLength) {
    if (!setting.startsWith('$hmac-')) return readTemplated(setting, digestLength);
    const [hash, , keyText] = fieldsOf(name, HMAC, setting);
    const digest = hash as DigestName;
    checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
    const key = base64Field(name, 'key', keyText);
    return { parameters: { hmac: digest }, derive: (password) => hmacOf(digest, key, password) };
  },
};
