// A hash opens for the same passwords before and after Saltern rewrites it.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { fuzzing } from '../support/helpers';
import { cases } from '../support/old-systems';

function property(runs, check) {
  const run = fc.asyncProperty(cases, (each) => {
    const policy = new PasswordPolicy(each.options);
    const openers = async (value) => {
      const results = await Promise.all(
        each.texts.map((text) => policy.verify(text, each.withColumn(value))),
      );
      return each.texts.filter((_, i) => results[i]);
    };
    const wrap = (value) =>
      policy.wrap(each.withColumn(value)).catch((error) => {
        expect(error.code).toBe('ERR_SALTERN_AMBIGUOUS_HASH');
        return value;
      });
    return check({ ...each, policy, openers, wrap });
  });
  return fc.assert(run, fuzzing(runs));
}

/** SECURITY.md lists these: the password with its salt after it, or in the form that was hashed. */
const isMadeFrom = ({ password, salt }, text) =>
  text !== password && (text === password + salt || /&amp;|\\'/.test(text));

it('accepts what the old system accepted, and nothing else', { timeout: 0 }, () =>
  property(300, async (each) => {
    const opened = await each.openers(each.value);
    expect(opened).toEqual(expect.arrayContaining(each.texts.filter(each.accepts)));
    // Another listed scheme may read the same digest with less care for blanks, case or accents.
    const loosely = (text) => text.trim().normalize().toLowerCase();
    const isExcused = (text) =>
      isMadeFrom(each, text) || (!each.isAlone && loosely(text) === loosely(each.password));
    expect(opened.filter((text) => !each.accepts(text) && !isExcused(text))).toEqual([]);
  }),
);

it('wraps to the same set of passwords or refuses, and twice is once', { timeout: 0 }, () =>
  property(200, async ({ value, openers, wrap, password }) => {
    const wrapped = await wrap(value);
    const opened = await openers(wrapped);
    expect(opened).toEqual(await openers(value));
    expect(opened).toContain(password);
    expect(await wrap(wrapped)).toEqual(wrapped);
  }),
);

it('opens for the real password after an upgrade by any accepted text', { timeout: 0 }, () =>
  property(150, async ({ policy, value, openers, wrap, password, withColumn }) => {
    for (const stored of new Set([value, await wrap(value)])) {
      for (const text of await openers(stored)) {
        const { newHash, upgradeError } = await policy.verifyAndUpgrade(text, withColumn(stored));
        expect(upgradeError).toBeUndefined();
        if (newHash === null) continue;
        expect(newHash.length).toBeLessThanOrEqual(policy.upgradedLength(withColumn(stored)));
        for (const each of [password, text])
          expect(await policy.verify(each, withColumn(newHash)), `${text}, ${each}`).toBe(true);
      }
    }
  }),
);

it('keeps a locked value locked, and no old digest in clear', { timeout: 0 }, () =>
  property(200, async ({ policy, value, digest, wrap, password, withColumn }) => {
    const wrapped = await wrap(value);
    const opens = (stored) => policy.verify(password, withColumn(stored));
    for (const stored of [value, wrapped, await policy.hash(password)]) {
      for (const mark of ['!', '*', '!!']) {
        const locked = Buffer.concat([Buffer.from(mark), Buffer.from(stored)]);
        expect([await opens(locked), await opens(await wrap(locked))]).toEqual([false, false]);
      }
    }
    const settings = [...`${wrapped}`.matchAll(/\$s=([^$]*)/g)].map(([, text]) => atob(text));
    expect(settings.join()).not.toContain(digest);
  }),
);

it('takes what it wrote for current, with or without a salt joined to it', { timeout: 0 }, () =>
  property(150, async ({ policy, password, withColumn }) => {
    const fresh = await policy.hash(password);
    for (const stored of [withColumn(fresh), `${fresh}:abc`]) {
      expect(policy.inspect(stored).verdict).toBe('current');
      expect(await policy.verifyAndUpgrade(password, stored)).toMatchObject({ newHash: null });
      expect(await policy.wrap(stored)).toBe(stored.hash ?? stored);
    }
  }),
);
