// PBKDF2, scrypt, Argon2 and their parts: the specifications' vectors, then other implementations
// over random parameters, on every kernel.
import { createCipheriv, createHmac, pbkdf2Sync, scryptSync } from 'node:crypto';
import peer from 'argon2';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { digestOf, hmacOf } from '../../lib/algorithms/digests';
import { backend } from '../../lib/backend';
import { runAsync, wiping } from '../../lib/backend/task';
import { hash as argon2 } from '../../lib/drop-ins/argon2';
import { kernelsOf, sample, withKernel } from '../support/helpers';

const bytes = (minLength, maxLength) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((array) => Buffer.from(array));
const upTo = (max, min = 1) => fc.integer({ min, max });
const hexOf = (request) => backend.runSync(request).toString('hex');
const text = (password, salt) => ({ password: Buffer.from(password), salt: Buffer.from(salt) });

function agreesOnEveryKernel(engine, requests, expected) {
  it.each(kernelsOf(engine))(`${engine} agrees on $kernel with $lanes lanes`, (choice) =>
    withKernel(engine, choice, async () => {
      expect(await Promise.all(requests.map((request) => runAsync(wiping(request))))).toEqual(
        expected,
      );
    }),
  );
}

describe('PBKDF2', () => {
  it("gives RFC 6070's and RFC 7914's answers", () => {
    const derive = (digest, password, salt, rounds, length) =>
      hexOf({ kind: 'pbkdf2', digest, ...text(password, salt), rounds, length });
    expect(derive('sha1', 'password', 'salt', 1, 20)).toBe(
      '0c60c80f961f0e71f3a9b524af6012062fe037a6',
    );
    expect(derive('sha1', 'password', 'salt', 4096, 20)).toBe(
      '4b007901b765489abead49d926f721d065a429c1',
    );
    expect(derive('sha1', 'pass\0word', 'sa\0lt', 4096, 16)).toBe(
      '56fa6aa75548099dcc37d7f03425e0c3',
    );
    expect(derive('sha256', 'Password', 'NaCl', 80_000, 64)).toMatch(
      /^4ddcd8f60b98be21830cee5ef22701f9/,
    );
  });

  for (const [engine, digests] of Object.entries({
    sha1: ['sha1'],
    sha256: ['sha256', 'sha224'],
    sha512: ['sha512', 'sha384', 'sha512-224', 'sha512-256'],
    sha3: ['sha3-224', 'sha3-256', 'sha3-384', 'sha3-512'],
    md5: ['md5'],
  })) {
    const fields = {
      digest: fc.constantFrom(...digests),
      password: bytes(0, 300),
      salt: bytes(0, 200),
      rounds: upTo(2200),
      length: upTo(150),
    };
    const requests = sample(fc.record(fields), 30).map((each) => ({ kind: 'pbkdf2', ...each }));
    agreesOnEveryKernel(
      `pbkdf2-${engine}`,
      requests,
      requests.map((r) => pbkdf2Sync(r.password, r.salt, r.rounds, r.length, r.digest)),
    );

    it(`HMAC agrees for the family of ${engine}`, () => {
      for (const { digest, password, salt } of requests)
        expect(hmacOf(digest, password, salt)).toEqual(
          createHmac(digest, password).update(salt).digest(),
        );
    });
  }
});

describe('scrypt', () => {
  it.each([
    ['', '', 4, 1, 1, '77d6576238657b203b19ca42c18a0497'],
    ['password', 'NaCl', 10, 8, 16, 'fdbabe1c9d3472007856e7190d01e9fe'],
    ['pleaseletmein', 'SodiumChloride', 14, 8, 1, '7023bdcb3afd7348461c06cd81fd38eb'],
  ])("gives RFC 7914's answer for %j", (password, salt, logN, blockSize, parallelism, start) => {
    expect(
      hexOf({ kind: 'scrypt', ...text(password, salt), logN, blockSize, parallelism, length: 16 }),
    ).toBe(start);
  });

  const fields = {
    password: bytes(0, 100),
    salt: bytes(0, 100),
    logN: upTo(10),
    blockSize: fc.constantFrom(1, 2, 3, 8, 8, 8, 17),
    parallelism: upTo(3),
    length: upTo(100),
  };
  const requests = sample(fc.record(fields), 60).map((each) => ({ kind: 'scrypt', ...each }));
  agreesOnEveryKernel(
    'scrypt',
    requests,
    requests.map((r) =>
      scryptSync(r.password, r.salt, r.length, {
        N: 2 ** r.logN,
        r: r.blockSize,
        p: r.parallelism,
      }),
    ),
  );
});

describe('Argon2', () => {
  it.each([
    [0, '512b391b6f1162975371d30919734294f868e3be3984f3c1a13a4db9fabe4acb'],
    [1, 'c814d9d1dc7f37aa13f0d77f2494bda1c8de6b016dd388d29952a4c4672b6ce8'],
    [2, '0d640df58d78766c08c037a34a8b53c9d01ef0452d75b65eb52520e96b01e659'],
  ])("gives RFC 9106's answer for type %i", async (type, tag) => {
    const inputs = {
      salt: Buffer.alloc(16, 2),
      secret: Buffer.alloc(8, 3),
      associatedData: Buffer.alloc(12, 4),
    };
    expect(
      (await argon2(Buffer.alloc(32, 1), { ...inputs, type, memoryCost: 32, raw: true })).toString(
        'hex',
      ),
    ).toBe(tag);
  });

  const options = fc.record({
    salt: bytes(8, 40),
    secret: bytes(0, 40),
    associatedData: bytes(0, 150),
    type: upTo(2, 0),
    version: fc.constantFrom(16, 19),
    memoryCost: fc.oneof(upTo(80, 40), upTo(5000, 40)),
    timeCost: upTo(3),
    parallelism: upTo(5),
    hashLength: upTo(200, 4),
  });
  const cases = sample(fc.tuple(bytes(0, 200), options), 80);
  const expected = Promise.all(cases.map((each) => peer.hash(...each)));

  it.each(kernelsOf('argon2'))(
    'agrees with the argon2 package on $kernel with $lanes lanes',
    (choice) =>
      withKernel('argon2', choice, async () => {
        expect(await Promise.all(cases.map((each) => argon2(...each)))).toEqual(await expected);
      }),
  );

  it('agrees with it on one hash at a time, whose lanes are shared among threads', async () => {
    const large = fc.record({ memoryCost: upTo(24_000, 4200), parallelism: upTo(40, 2) });
    for (const [password, rest, costs] of sample(fc.tuple(bytes(0, 20), options, large), 25)) {
      const all = { ...rest, ...costs };
      expect(await argon2(password, all)).toBe(await peer.hash(password, all));
    }
  });
});

it("gives RFC 1320's answers for MD4", () => {
  expect(
    ['', 'abc', '1234567890'.repeat(8)].map((message) =>
      digestOf('md4', Buffer.from(message)).toString('hex'),
    ),
  ).toEqual([
    '31d6cfe0d16ae931b73c59d7e0c089c0',
    'a448017aaf21d8525fc10ae87aa6729d',
    'e33b4ddc9c38f2199c3e7b164fcc0536',
  ]);
});

it('agrees with node:crypto on AES-256-CTR', () => {
  for (const [key, data] of [
    ...sample(fc.tuple(bytes(32, 32), bytes(1, 300)), 20),
    [Buffer.alloc(32), Buffer.alloc(4096)],
  ])
    expect(backend.runSync({ kind: 'aes-ctr', key, data })).toEqual(
      createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(data),
    );
});
