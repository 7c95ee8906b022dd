import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';

const SCRIPT = `require 'Symfony/Component/PasswordHasher/autoload.php';
  [$name, $arguments, $password, $salt, $texts] = json_decode(file_get_contents('php://stdin'));
  $hasher = new ("Symfony\\\\Component\\\\PasswordHasher\\\\Hasher\\\\$name")(...$arguments);
  $hash = $hasher->hash($password, $salt);
  echo json_encode([$hash, array_map(fn ($text) => $hasher->verify($hash, $text, $salt), $texts)]);`;

it.each([
  ['MessageDigestPasswordHasher', [], 'NaCl'],
  ['MessageDigestPasswordHasher', ['sha512', false], null],
  ['Pbkdf2PasswordHasher', [], 'NaCl'],
  ['Pbkdf2PasswordHasher', [], null],
  ['NativePasswordHasher', [null, null, 4], null],
  ['NativePasswordHasher', [3, 65_536, null, 'argon2id'], null],
])('accepts what %s %j accepts, before and after wrapping', async (name, options, salt) => {
  const policy = new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 8 }, legacy: ['symfony'] });
  for (const password of [' søl ', 'x'.repeat(72), 'x'.repeat(73), 'a\0b']) {
    const texts = [password, `${password}x`, password.slice(0, -1), `${password}\0${password}`];
    const input = JSON.stringify([name, options, password, salt, texts]);
    const [hash, expected] = JSON.parse(execFileSync('php', ['-r', SCRIPT], { input }));
    for (const stored of [{ hash, salt }, await policy.wrap({ hash, salt })])
      expect(await Promise.all(texts.map((text) => policy.verify(text, stored)))).toEqual(expected);
  }
});
