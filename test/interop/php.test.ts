// PHP applies each system's own functions to random text, and hashes the result.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { sample } from '../support/helpers';
import { succeed } from '../support/process';

const pieces = fc.constantFrom(
  ...' \t\n\r\v\'"\\&<>a;é',
  '\u00a0',
  '\u0301',
  '\u0338',
  '\u212b',
  '&amp;',
);
const passwords = sample(fc.array(pieces, { minLength: 1, maxLength: 8 }), 200).map((list) =>
  list.join(''),
);

it.each([
  ['wordpress', 'trim(addslashes($p))'],
  [
    'phpbb',
    `Normalizer::normalize(htmlspecialchars(trim(str_replace(["\\r\\n", "\\r"], "\\n", $p)), ENT_COMPAT, 'UTF-8'))`,
  ],
  ['drupal', 'trim($p)'],
])('opens what %s hashed, with the text as typed', async (origin, changed) => {
  const program = `echo json_encode(array_map(fn($p) => [md5(${changed}), password_hash(${changed}, PASSWORD_BCRYPT, ['cost' => 4])], json_decode(stream_get_contents(STDIN))));`;
  const hashes = JSON.parse(succeed('php', ['-r', program], { input: JSON.stringify(passwords) }));
  const policy = new PasswordPolicy({
    origin,
    legacy: ['hex-md5'],
    target: { scheme: 'bcrypt', cost: 5 },
  });
  for (const [i, password] of passwords.entries()) {
    for (const hash of hashes[i]) {
      const { newHash } = await policy.verifyAndUpgrade(password, hash);
      expect(
        [await policy.verify(password, newHash), await policy.verify(`x${password}`, hash)],
        JSON.stringify(password),
      ).toEqual([true, false]);
    }
  }
});
