// What every stored format must do.

import { describe, expect, it } from 'vitest';
import { resolveAlias } from '../../lib/formats/aliases';
import { FOREIGN } from '../../lib/formats/foreign';
import { OPT_IN as OPT_IN_SCHEMES, WRITTEN } from '../../lib/formats/table';
import { PasswordPolicy } from '../../lib/migrate';
import { coded } from '../support/helpers';
import { CHEAP, OPT_IN, PARAMETERISED, PEPPERS, vectors, wrong } from '../support/vectors';

const rows = ['hashes', 'variants', 'own-formats', 'released', 'imports'].flatMap(vectors);
const SELF_NAMING = [...WRITTEN, ...FOREIGN];
const schemes = [...SELF_NAMING, ...OPT_IN_SCHEMES, ...PARAMETERISED];
const pepper = { keys: PEPPERS, current: null };

function policyFor(name, target = CHEAP) {
  const own = PARAMETERISED.filter((scheme) => scheme.name === name || name === 'wrapped');
  return new PasswordPolicy({ target, pepper, legacy: own.length > 0 ? own : OPT_IN });
}

describe.each([...schemes.map(({ name }) => name), 'wrapped', 'peppered', 'folded'])(
  '%s',
  (name) => {
    const own = rows.filter(({ scheme }) => scheme === name);
    const policy = policyFor(name);
    const changed = ({ salt }, hash) => (salt === undefined ? hash : { hash, salt });

    it('has vectors', () => {
      expect(own).not.toHaveLength(0);
    });

    it('is identified, without a secret', () => {
      for (const { stored, hash } of own) {
        expect(policy.identify(stored)?.scheme, hash).toBe(name);
        expect(JSON.stringify(policy.inspect(stored))).not.toContain(hash.slice(-10));
      }
    });

    it('verifies the right password and no other', async () => {
      for (const row of own) {
        const { password, stored, hash } = row;
        const attempts = [
          [password, stored],
          [password, changed(row, ` ${hash} \r\n`)],
          [wrong(password), stored],
          [hash, stored],
        ];
        expect(await Promise.all(attempts.map((pair) => policy.verify(...pair))), hash).toEqual([
          true,
          true,
          false,
          false,
        ]);
      }
    });

    it('verifies synchronously', () => {
      for (const { password, stored } of own.slice(0, 3)) {
        expect(policy.verifySync(password, stored)).toBe(true);
      }
      expect(policy.verifySync('x', null)).toBe(false);
    });

    it('ends on a hash that needs no upgrade', async () => {
      for (const { password, stored, hash } of own) {
        const { scheme, newHash } = await policy.verifyAndUpgrade(password, stored);
        expect([scheme, newHash !== null], hash).toEqual([name, policy.needsUpgrade(stored)]);
        expect(await policy.verifyAndUpgrade(password, newHash ?? stored)).toMatchObject({
          newHash: null,
        });
      }
    });

    it('is wrapped if it is weak, and only once', async () => {
      const wrapper = policyFor(name, { scheme: 'bcrypt', cost: 5 });
      for (const { password, stored, hash } of own) {
        const wrapped = await wrapper.wrap(stored);
        expect([wrapped !== hash, wrapped.length], hash).toEqual([
          wrapper.inspect(stored).verdict === 'weak',
          wrapper.wrappedLength(stored),
        ]);
        if (wrapped === hash) continue;
        expect(wrapper.identify(wrapped)).toMatchObject({
          scheme: 'wrapped',
          wraps: name,
          cost: 5,
        });
        expect(wrapped).not.toContain(hash.slice(-10));
        expect(await wrapper.wrap(wrapped)).toBe(wrapped);
        expect([
          await wrapper.verify(hash, wrapped),
          await wrapper.verify(wrong(password), wrapped),
        ]).toEqual([false, false]);
        expect((await wrapper.verifyAndUpgrade(password, wrapped)).newHash).toMatch(
          /^(\$saltern\$v=2\$o=[a-z-]+)?\$(2b\$05|bcrypt-sha256)\$/,
        );
      }
    });

    it('never verifies when cut short, unless a whole shorter digest is left', async () => {
      const [row] = own;
      // scrypt does not record its digest's length, and the start of its output is an output too.
      const longest =
        name === 'scrypt' ? row.hash.lastIndexOf('$') + 22 : row.hash.replace(/=+$/, '').length - 1;
      for (let length = 0; length <= longest; length++) {
        const outcome = await policy
          .verify(row.password, changed(row, row.hash.slice(0, length)))
          .catch((error) => error);
        if (outcome !== false)
          expect(outcome, `${length}`).toEqual(
            coded(outcome.code?.endsWith('HASH') ? 'MALFORMED_HASH' : 'UNKNOWN_SCHEME'),
          );
      }
    });
  },
);

it.each([...SELF_NAMING, ...OPT_IN_SCHEMES])("$name claims no other scheme's hash", (scheme) => {
  const others = rows.filter(
    (row) =>
      row.scheme !== scheme.name &&
      row.salt === undefined &&
      !/^(\{MD5\}|md5|sha1)\$|^\{sha256\}/.test(row.hash) &&
      resolveAlias(row.hash).value === row.hash,
  );
  for (const { hash } of others.filter(
    (row) => !PARAMETERISED.some(({ name }) => name === row.scheme),
  )) {
    expect(scheme.split(hash), hash).toBeNull();
  }
});

it.each(OPT_IN)('%s is read only when asked for, and the error says so', async (name) => {
  const { password, hash } = rows.find(({ scheme }) => scheme === name);
  await expect(new PasswordPolicy().verify(password, hash)).rejects.toThrow(
    coded('UNKNOWN_SCHEME', name),
  );
});
