// From one account of a real application's format, `detect` must read the table's other accounts.
import { expect, it } from 'vitest';
import { detect, PasswordPolicy } from '../../lib/migrate';
import { CHEAP, rowsOf } from '../support/vectors';
import { NEEDS_SECRET, SECRET, WILD } from '../support/wild';

it.each([
  ...rowsOf('wild'),
  ...rowsOf('layered'),
  ...Object.entries(WILD).map(([family, make]) => ({
    family,
    secret: NEEDS_SECRET.includes(family) ? SECRET : undefined,
    accounts: ['grüne Tür 41', 'Salz&Pfeffer9'].map((password, row) => ({
      password,
      stored: make(password, row),
    })),
  })),
])('finds $family', async ({ secret, accounts: [known, ...others] }) => {
  const found = await detect(known.password, known.stored, { secret, seconds: 200 });
  const policy = new PasswordPolicy({
    target: CHEAP,
    legacy: JSON.parse(JSON.stringify(found.legacy)),
  });
  for (const { password, stored } of others) {
    const wrapped = await policy.wrap(stored);
    for (const value of [stored, stored.salt ? { ...stored, hash: wrapped } : wrapped])
      expect(
        [await policy.verify(password, value), await policy.verify(known.password, value)],
        found.description,
      ).toEqual([true, false]);
  }
});
