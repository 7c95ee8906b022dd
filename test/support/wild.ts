// Formats of real applications, computed with node:crypto. Each takes a password and a row's number.
import { createHmac, pbkdf2Sync, scryptSync } from 'node:crypto';
import bcrypt from 'bcrypt';
import { hash, hex } from './formulas';

export const SECRET = '7be1c5d0a9f34e62b8d1';
const bytes = (row, length = 16) => hash('sha512', `salt ${row}`).subarray(0, length);
const text = (row, length) => bytes(row, length).toString('hex');
const b64 = (value) => Buffer.from(value).toString('base64');
const times = (count, first, next) => {
  let value = first;
  for (let round = 0; round < count; round++) value = next(value);
  return value;
};
const hmac = (name, key, message) => createHmac(name, key).update(message).digest();
const word = (number) => Buffer.from(number.toString(16).padStart(8, '0'), 'hex');

export const WILD = {
  Shiro(p, row) {
    const [name, count] = [
      ['SHA-256', 500_000],
      ['SHA-512', 1024],
    ][row];
    const digest = name.replace('-', '');
    return `$shiro1$${name}$${count}$${b64(bytes(row))}$${b64(times(count, Buffer.concat([bytes(row), Buffer.from(p)]), (last) => hash(digest, last)))}`;
  },
  'a JSON array': (p, row) =>
    JSON.stringify([
      'pbkdf2',
      'sha512',
      210_000 - row,
      text(row),
      pbkdf2Sync(p, text(row), 210_000 - row, 64, 'sha512').toString('hex'),
    ]),
  'scrypt in JSON, in any order'(p, row) {
    const [N, r] = [
      [32_768, 4],
      [1024, 8],
    ][row];
    const fields = {
      N,
      r,
      p: 1,
      salt: b64(bytes(row)),
      key: b64(scryptSync(p, bytes(row), 32, { N, r })),
    };
    return JSON.stringify(
      Object.fromEntries(row ? Object.entries(fields).reverse() : Object.entries(fields)),
      null,
      row,
    );
  },
  'scrypt in hex': (p, row) =>
    `s:${(4096 << row).toString(16)}:${(10 + row).toString(16)}:2:${text(row)}:${scryptSync(p, bytes(row), 32, { N: 4096 << row, r: 10 + row, p: 2 }).toString('hex')}`,
  'scrypt with a logarithm': (p, row) =>
    `$scrypt$v=1$cost=${13 + row}$r=8$p=3$${b64(bytes(row))}$${b64(scryptSync(p, bytes(row), 32, { N: 2 ** (13 + row), p: 3 }))}`,
  'scrypt with packed costs': (p, row) =>
    `$s0$e0801$${b64(bytes(row))}$${b64(scryptSync(p, bytes(row), 32))}`,
  MediaWiki: (p, row) =>
    `:pbkdf2:sha512:${30_000 + row}:${64 - row}:${b64(bytes(row))}:${b64(pbkdf2Sync(p, bytes(row), 30_000 + row, 64 - row, 'sha512'))}`,
  "MediaWiki's B": (p, row) => `:B:${text(row, 4)}:${hex('md5', text(row, 4), '-', hex('md5', p))}`,
  PasswordStorage: (p, row) =>
    `sha1:${64_000 + row}:18:${b64(bytes(row, 24))}:${b64(pbkdf2Sync(p, bytes(row, 24), 64_000 + row, 18, 'sha1'))}`,
  CouchDB: (p, row) =>
    `-pbkdf2-${pbkdf2Sync(p, text(row), 10 + row, 20, 'sha1').toString('hex')},${text(row)},${10 + row}`,
  Mosquitto: (p, row) =>
    `$7$101$${b64(bytes(row, 12))}$${b64(pbkdf2Sync(p, bytes(row, 12), 101, 64, 'sha512'))}`,
  "like Django's": (p, row) =>
    `pbkdf2_sha256$${310_000 + row}$${text(row)}$${pbkdf2Sync(p, bytes(row), 310_000 + row, 32, 'sha256').toString('hex')}`,
  "like Werkzeug's": (p, row) =>
    `pbkdf2:sha512:${2_000_000 - 1_999_000 * row}:${text(row)}:${b64(pbkdf2Sync(p, text(row), 2_000_000 - 1_999_000 * row, 64, 'sha512'))}`,
  'dots between the fields': (p, row) =>
    `${150_000 + row}.${b64(bytes(row))}.${b64(pbkdf2Sync(p, bytes(row), 150_000 + row, 32, 'sha512'))}`,
  RabbitMQ: (p, row) => b64(Buffer.concat([bytes(row, 4), hash('sha256', bytes(row, 4), p)])),
  'PBKDF2 with its salt, in base64': (p, row) =>
    b64(Buffer.concat([bytes(row), pbkdf2Sync(p, bytes(row), 100_000, 20, 'sha1')])),
  'PBKDF2 after two lengths': (p, row) =>
    Buffer.concat([
      word(16),
      word(8000),
      bytes(row),
      pbkdf2Sync(p, bytes(row), 8000, 32, 'sha512'),
    ]).toString('hex'),
  'an HMAC of nothing': (p) => hmac('sha256', p, '').toString('hex'),
  'an HMAC under the password': (p, row) => ({
    hash: hmac('sha512', p, text(row)).toString('hex'),
    salt: text(row),
  }),
  "Devise's SHA-1": (p, row) => ({
    hash: times(10, SECRET, (last) => hex('sha1', `--${text(row)}--${last}--${p}--${SECRET}--`)),
    salt: text(row),
  }),
  'Flask-Security': (p) => bcrypt.hashSync(b64(hmac('sha512', SECRET, p)), 4),
  "a digest as old Node's text": (p, row) => ({
    hash: b64(pbkdf2Sync(p, text(row), 1000, 64, 'sha1').toString('latin1')),
    salt: text(row),
  }),
  'PBKDF2 of an HMAC, in the PHC layout': (p, row) =>
    `$pbkdf2-sha512$i=${2000 + row}$${b64(bytes(row, 18))}$${b64(pbkdf2Sync(hmac('sha256', SECRET, p).toString('hex'), bytes(row, 18), 2000 + row, 48, 'sha512'))}`,
  "Liferay's, without its label": (p, row) =>
    b64(
      Buffer.concat([
        word(160 + 96 * row),
        word(12_800 + row),
        bytes(row, 8),
        pbkdf2Sync(p, bytes(row, 8), 12_800 + row, 20 + 12 * row, 'sha1'),
      ]),
    ),
  'bcrypt of an MD5, serialized': (p) =>
    `a:1:{s:4:"hash";s:60:"${bcrypt.hashSync(hex('md5', p), 4)}";}`,
  'two salts': (p, row) =>
    `${text(row, 8)}$${text(row + 7, 8)}$${hex('sha256', hex('md5', p, text(row, 8)), text(row + 7, 8))}`,
  'a loop that counts one round more': (p, row) =>
    `${500 + row}:${text(row)}:${times(499 + row, p + text(row), (last) => hex('sha1', last))}`,
  Payload: (p, row) => ({
    hash: pbkdf2Sync(p, text(row, 32), 25_000, 512, 'sha256').toString('hex'),
    salt: text(row, 32),
  }),
};
export const NEEDS_SECRET = [
  "Devise's SHA-1",
  'Flask-Security',
  'PBKDF2 of an HMAC, in the PHC layout',
];
