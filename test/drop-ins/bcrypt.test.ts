import { AsyncLocalStorage } from 'node:async_hooks';
import { promisify } from 'node:util';
import peer from 'bcrypt';
import bcryptjs from 'bcryptjs';
import { describe, expect, it } from 'vitest';
import * as saltern from '../../lib/drop-ins/bcrypt';
import { coded } from '../support/helpers';
import { script } from '../support/process';
import { vectors, wrong } from '../support/vectors';

const SALT = '$2b$04$Ko3Fq9vZKo3Fq9vZKo3Fqu';
const HASH = peer.hashSync('secret', SALT);

it('verifies every bcrypt vector, and no wrong password', async () => {
  const rows = vectors('hashes').filter(({ scheme }) => scheme === 'bcrypt');
  expect(rows).toHaveLength(76);
  for (const { password, hash } of rows) {
    expect(await saltern.compare(password, hash), hash).toBe(true);
    expect(saltern.compareSync(password, hash), hash).toBe(true);
    expect(await saltern.compare(wrong(password), hash), hash).toBe(false);
  }
});

describe('as bcrypt does', () => {
  const outcome = async (call) => {
    try {
      const value = await call();
      return typeof value === 'string' ? [value.slice(0, 7), value.length] : value;
    } catch (error) {
      return `threw ${error.message}`;
    }
  };
  const values = [
    undefined,
    null,
    '',
    'secret',
    Buffer.from('secret'),
    4,
    4.9,
    1,
    true,
    {},
    [],
    SALT,
    HASH,
    '$2a$03$',
    'a',
  ];

  it.each(['hash', 'hashSync', 'compare', 'compareSync', 'genSalt', 'genSaltSync', 'getRounds'])(
    '%s takes any pair of arguments',
    async (name) => {
      for (const a of values) {
        for (const b of values) {
          expect(await outcome(() => saltern[name](a, b)), `${name}(${a}, ${b})`).toEqual(
            await outcome(() => peer[name](a, b)),
          );
        }
      }
    },
  );

  it.each([0, 1, 71, 72, 73, 254, 255, 256, 257, 300, 326, 327, 511, 512, 5000])(
    'hashes %i bytes',
    (length) => {
      const password = Buffer.from(
        Array.from({ length }, (_, i) => 33 + ((i * 7) % 90)),
      ).toString();
      for (const salt of [SALT, SALT.replace('b', 'a'), SALT.replace('b', '')]) {
        expect(saltern.hashSync(password, salt)).toBe(peer.hashSync(password, salt));
        expect(saltern.compareSync(password, bcryptjs.hashSync(password || 'x', salt))).toBe(
          length > 0,
        );
      }
    },
  );

  it('works with promisify', async () => {
    expect(await promisify(saltern.hash)('secret', SALT)).toBe(HASH);
  });
});

describe('where bcrypt locks a user out or hangs', () => {
  it.each([`${HASH}   `, `${HASH}\r\n`, ` ${HASH}\n`, `${HASH}\0\0`])(
    'ignores the padding of %j',
    (stored) => {
      expect(saltern.compareSync('secret', stored)).toBe(true);
      expect(saltern.getSalt(stored)).toBe(SALT);
    },
  );

  it.each([`${HASH}\0junk`, `${HASH}x`, HASH.slice(0, -1), SALT])('refuses %j', (stored) => {
    expect(saltern.compareSync('secret', stored)).toBe(false);
  });

  it('accepts both readings of a lone surrogate', async () => {
    for (const password of ['a\ud800', '\udc00\ud800😀\udfff']) {
      const hashes = [peer, bcryptjs].map((library) => library.hashSync(password, SALT));
      expect(hashes[0]).not.toBe(hashes[1]);
      for (const hash of hashes) expect(await saltern.compare(password, hash)).toBe(true);
    }
  });

  it('says what to do about a cost in a string', async () => {
    await expect(saltern.hash('secret', '10')).rejects.toThrow(
      coded('INVALID_SALT', /^Invalid salt.*pass a number/),
    );
  });

  it('refuses a cost out of bounds', async () => {
    await expect(saltern.compare('secret', HASH.replace('04', '31'))).rejects.toThrow(
      coded('LIMIT_EXCEEDED'),
    );
    for (const cost of [21, 32, 260, Number.POSITIVE_INFINITY, SALT.replace('04', '21')]) {
      expect(() => saltern.hashSync('secret', cost)).toThrow(coded('LIMIT_EXCEEDED', 'maxCost'));
    }
    expect(() => saltern.genSaltSync(-1)).toThrow(coded('INVALID_ARGUMENT'));
  });

  it('takes a Uint8Array, unless it is detached', () => {
    const bytes = new TextEncoder().encode('secret');
    expect(saltern.hashSync(bytes, SALT)).toBe(HASH);
    structuredClone(bytes, { transfer: [bytes.buffer] });
    expect(() => saltern.hashSync(bytes, SALT)).toThrow(coded('INVALID_ARGUMENT', 'detached'));
  });
});

it('tells what would be truncated', () => {
  expect(['é'.repeat(36), 'é'.repeat(37), Buffer.alloc(73)].map(saltern.truncates)).toEqual([
    false,
    true,
    true,
  ]);
});

it('copies its input at the call, and leaves it alone', async () => {
  const bytes = Buffer.from('secret');
  const pending = [saltern.hash(bytes, SALT), saltern.compare(bytes, HASH)];
  bytes.fill(1);
  expect(await Promise.all(pending)).toEqual([HASH, true]);
  expect([...bytes]).toEqual([1, 1, 1, 1, 1, 1]);
});

it("runs each callback in its caller's async context", async () => {
  const storage = new AsyncLocalStorage();
  const ids = [...Array(40).keys()];
  const call = (id) =>
    new Promise((resolve) =>
      storage.run(id, () => saltern.hash('x', 4, () => resolve(storage.getStore()))),
    );
  expect(await Promise.all(ids.map(call))).toEqual(ids);
});

it('loses no callback when one throws', () => {
  const output = script(`
    const seen = { called: 0, uncaught: 0 };
    process.on('uncaughtException', () => seen.uncaught++);
    process.on('exit', () => console.log(JSON.stringify(seen)));
    for (let i = 0; i < 30; i++) require('saltern').hash('x', 4, () => { seen.called++; if (i % 3 === 0) throw new Error(); });`);
  expect(JSON.parse(output)).toEqual({ called: 30, uncaught: 10 });
});
