import rs from '@node-rs/bcrypt';
import bcryptjs from 'bcryptjs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as js from '../../lib/drop-ins/bcryptjs';
import * as nodeRs from '../../lib/drop-ins/node-rs';
import { coded, sample } from '../support/helpers';

const SALT = 'Ko3Fq9vZKo3Fq9vZKo3Fqu';

describe('saltern/bcryptjs', () => {
  it('has all of its exports, and its default cost', () => {
    expect(Object.keys(js)).toEqual(expect.arrayContaining(Object.keys(bcryptjs)));
    expect(js.getRounds(js.hashSync('x'))).toBe(10);
  });

  it('writes the same hashes', async () => {
    for (const password of ['', 'é\ud800x', 'a\0b', 'abc'.repeat(90)]) {
      for (const minor of ['a', 'b', 'y']) {
        const salt = `$2${minor}$04$${SALT}`;
        expect(await js.hash(password, salt)).toBe(bcryptjs.hashSync(password, salt));
      }
    }
  });

  it('has the same base64', () => {
    for (const bytes of sample(fc.uint8Array({ minLength: 1, maxLength: 30 }), 50)) {
      const text = bcryptjs.encodeBase64(bytes, bytes.length);
      expect(js.encodeBase64(bytes, bytes.length)).toBe(text);
      expect(js.decodeBase64(text, 16)).toEqual([...bytes.subarray(0, 16)]);
    }
  });

  it.each([
    ['hashSync', [1, 'salt']],
    ['hashSync', ['x', 'junk']],
    ['hashSync', ['x', `$2c$04$${SALT}`]],
    ['hashSync', ['x', `$2b$03$${SALT}`]],
    ['compareSync', ['x']],
    ['getSalt', ['short']],
    ['getRounds', [1]],
    ['genSaltSync', ['4']],
  ])('%s(%j) begins its message alike', (name, args) => {
    const messageOf = (library) => {
      try {
        return `returned ${library[name](...args)}`;
      } catch (error) {
        return error.message;
      }
    };
    expect(messageOf(js)).toMatch(/^I/);
    expect(messageOf(bcryptjs).startsWith(messageOf(js))).toBe(true);
  });

  it('reports progress, then calls back with a null error', async () => {
    const shares = [];
    const [error, hash] = await new Promise((resolve) =>
      js.hash(
        'x',
        13,
        (...args) => resolve(args),
        (share) => shares.push(share),
      ),
    );
    expect([error, js.getRounds(hash), shares[0], shares.at(-1)]).toEqual([null, 13, 0, 1]);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.some((share) => share > 0 && share < 1)).toBe(true);
  });
});

describe('saltern/node-rs', () => {
  it('has all of its exports, and its default cost', async () => {
    expect(Object.keys(nodeRs)).toEqual(expect.arrayContaining(Object.keys(rs)));
    expect(nodeRs.parseOptions(await nodeRs.hash('x'))).toEqual({
      version: '2b',
      cost: rs.DEFAULT_COST,
    });
    expect(await nodeRs.genSalt(5, '2y')).toMatch(/^\$2y\$05\$.{22}$/);
  });

  it.each(['abc', '0123456789abcdefXX', Buffer.alloc(16, 200)])(
    'takes %j as a raw salt',
    async (salt) => {
      const expected = rs.hashSync('x', 4, salt);
      expect(await nodeRs.hash('x', 4, salt)).toBe(expected);
      expect(await nodeRs.verify(Buffer.from('x'), Buffer.from(expected))).toBe(true);
      expect(nodeRs.verifySync('y', expected)).toBe(false);
    },
  );

  it('takes the option objects of version 2', () => {
    const salt = `$2y$04$${SALT}`;
    expect(nodeRs.hashSync('x', { salt })).toBe(bcryptjs.hashSync('x', salt));
    expect(() => nodeRs.hashSync('x'.repeat(73), { cost: 4, rejectLongPasswords: true })).toThrow(
      coded('PASSWORD_TOO_LONG'),
    );
    expect(() => nodeRs.hashSync('x', 3)).toThrow(coded('INVALID_ARGUMENT'));
  });

  it('heeds a signal in either place', async () => {
    const signal = AbortSignal.abort();
    const stored = rs.hashSync('x', 4);
    for (const call of [
      () => nodeRs.verify('x', stored, signal),
      () => nodeRs.verify('x', stored, { signal }),
      () => nodeRs.hash('x', 4, null, signal),
    ]) {
      await expect(call()).rejects.toMatchObject({ name: 'AbortError' });
    }
  });
});
