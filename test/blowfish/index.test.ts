import bcryptjs from 'bcryptjs';
import { expect, it } from 'vitest';
import {
  Blowfish,
  bcryptHash,
  bcryptHashSync,
  decodeBase64,
  Eksblowfish,
  EksblowfishFamily,
  encodeBase64,
  SubkeyedBlowfish,
  UklBlowfish,
} from '../../lib/blowfish';
import { coded } from '../support/helpers';
import { vectors } from '../support/vectors';

const hex = (text) => Buffer.from(text, 'hex');
const salt = Buffer.alloc(16, 7);

async function ciphersFor({ cipher, cost, saltHex, keyHex }) {
  const key = hex(keyHex);
  if (cipher !== 'Eksblowfish') return [new { Blowfish, UklBlowfish }[cipher](key)];
  const family = new EksblowfishFamily(cost, hex(saltHex));
  expect([family.cost, family.salt]).toEqual([cost, hex(saltHex)]);
  const all = [
    new Eksblowfish(cost, family.salt, key),
    await Eksblowfish.create(cost, family.salt, key),
    await family.create(key),
    family.createSync(key),
  ];
  for (const each of all) expect(each).toBeInstanceOf(Eksblowfish);
  return all;
}

it.each(vectors('ciphers'))('$cipher agrees with Perl for the key $keyHex', async (row) => {
  const ciphers = await ciphersFor(row);
  for (const cipher of [...ciphers, new SubkeyedBlowfish(ciphers[0].pArray, ciphers[0].sBoxes)]) {
    expect(cipher.encrypt(hex(row.plainHex))).toEqual(hex(row.cipherHex));
    expect(cipher.decrypt(hex(row.cipherHex))).toEqual(hex(row.plainHex));
    expect([cipher.pArray[0], cipher.pArray[17], cipher.sBoxes[3][255], cipher.isWeak]).toEqual([
      row.p0,
      row.p17,
      row.s3_255,
      row.isWeak,
    ]);
    expect([cipher.blockSize, cipher.constructor.blockSize, cipher.constructor.keySize]).toEqual([
      8, 8, 0,
    ]);
  }
});

it('gives the raw bcrypt digest, with and without the NUL', async () => {
  for (const [keyNul, prefix] of [
    [true, '$2a$04$'],
    [false, '$2$04$'],
  ]) {
    const expected = decodeBase64(
      bcryptjs.hashSync('sécret', prefix + encodeBase64(salt)).slice(-31),
    );
    expect(await bcryptHash({ cost: 4, salt, keyNul }, 'sécret')).toEqual(expected);
    expect(bcryptHashSync({ cost: 4, salt, keyNul }, 'sécret')).toHaveLength(23);
  }
});

it.each([
  () => new Blowfish('abc'),
  () => new Blowfish(Buffer.alloc(57)),
  () => new UklBlowfish(''),
  () => new UklBlowfish(Buffer.alloc(73)),
  () => new Eksblowfish(32, salt, 'k'),
  () => new Eksblowfish(1.5, salt, 'k'),
  () => new Eksblowfish(1, salt.subarray(1), 'k'),
  () => new Blowfish('abcd').encrypt(Buffer.alloc(9)),
  () => new Blowfish('abcd').decrypt(7),
  () => new SubkeyedBlowfish([1], []),
  () => new SubkeyedBlowfish(Array(18).fill(-1), Array(4).fill(Array(256).fill(0))),
  () => decodeBase64('a+'),
])('refuses %s', (call) => {
  expect(call).toThrow(coded('INVALID_ARGUMENT'));
});

it('bounds the cost', async () => {
  await expect(Eksblowfish.create(31, salt, 'k')).rejects.toThrow(coded('LIMIT_EXCEEDED'));
});

it('is of no use once disposed of', () => {
  const cipher = new Blowfish('abcd');
  cipher[Symbol.dispose]();
  cipher.dispose();
  expect(() => cipher.encrypt(Buffer.alloc(8))).toThrow(coded('DISPOSED'));
  expect(() => cipher.pArray).toThrow(coded('DISPOSED'));
});
