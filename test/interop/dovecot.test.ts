import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { coded } from '../support/helpers';
import { CHEAP } from '../support/vectors';

const doveadm = (...args) => execFileSync('doveadm', ['pw', ...args], { encoding: 'utf8' }).trim();
const policy = new PasswordPolicy({ target: CHEAP });

it.each(doveadm('-l').split(/\s+/))('reads what doveadm writes for %s', async (scheme) => {
  for (const [suffix, password] of [
    ['', 'søl pan'],
    ['.HEX', 'x'.repeat(70)],
    ['.B64', 'a b'],
  ]) {
    const stored = doveadm('-s', scheme + suffix, '-u', 'someone', '-p', password);
    if (/^(?:PLAIN|PLAIN-TRUNC|CLEAR|CLEARTEXT|DIGEST-MD5)$/.test(scheme)) {
      await expect(policy.verify(password, stored)).rejects.toThrow(
        coded('UNKNOWN_SCHEME', 'plain text|name'),
      );
      continue;
    }
    for (const value of [stored, await policy.wrap(stored)])
      expect(
        [await policy.verify(password, value), await policy.verify(`y${password}`, value)],
        stored,
      ).toEqual([true, false]);
  }
});
