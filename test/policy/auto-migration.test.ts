import { expect, it } from 'vitest';
import { cryptSync, verifySync } from '../../lib/crypt';
import { AutoMigration } from '../../lib/migrate';
import { coded } from '../support/helpers';
import { vectors, wrong } from '../support/vectors';

const auto = new AutoMigration();
const rowOf = (name) =>
  vectors('hashes').find(({ scheme, password }) => scheme === name && password.length > 8);

it.each(['des-crypt', 'md5-crypt', 'hex-sha1', 'sha256-crypt', 'sha512-crypt'])(
  'moves %s to a fresh $6$',
  async (name) => {
    const { password, hash } = rowOf(name);
    const fresh = await auto.verify(password, hash);
    expect(fresh).toMatch(/^\$6\$[./\w]{10}\$.{86}$/);
    expect([
      fresh.length,
      verifySync(password, fresh),
      auto.verifySync(wrong(password), hash),
    ]).toEqual([100, true, false]);
    expect(await new AutoMigration({ migrate: false }).verify(password, hash)).toBe(true);
  },
);

it('never turns a stronger hash into a weaker one', async () => {
  for (const { password, hash } of ['bcrypt', 'argon2', 'django'].map(rowOf))
    expect(await auto.verify(password, hash)).toBe(hash);
  expect(await auto.verify('x', cryptSync('x', '$5$rounds=9000$s'))).toMatch(/^\$6\$rounds=9000\$/);
});

it('generates passwords with all four classes, readable unless told otherwise', async () => {
  const lookAlike = /[0Oo1Il|!2Zz5sS$6b9qCcKkUuVvWwXx.,:;~\-^'"`]/;
  const readable = Array.from({ length: 50 }, () => auto.generateSync(4));
  for (const [password, hash] of [...readable, await auto.generate()]) {
    for (const pattern of [/[a-z]/, /[A-Z]/, /\d/, /\W/]) expect(password).toMatch(pattern);
    expect([lookAlike.test(password), verifySync(password, hash)]).toEqual([false, true]);
  }
  expect(new AutoMigration({ readability: false }).generateSync(500)[0]).toMatch(lookAlike);
  expect([auto.nonce().length, new Set(auto.nonce(4096)).size]).toEqual([10, 94]);
});

it("takes Perl's booleans", async () => {
  const { password, hash } = rowOf('md5-crypt');
  expect(new AutoMigration({ readability: 0, migrate: 1 })).toMatchObject({
    readability: false,
    migrate: true,
  });
  expect(await new AutoMigration({ migrate: 0 }).verify(password, hash)).toBe(true);
});

it('refuses bad input', async () => {
  expect(() => auto.nonce(3)).toThrow(coded('INVALID_ARGUMENT'));
  expect(await auto.verify('', '')).toBe(false);
  await expect(auto.verify(await auto.encrypt('päss'), 'päss')).rejects.toThrow(
    coded('INVALID_ARGUMENT', 'swapped'),
  );
});
