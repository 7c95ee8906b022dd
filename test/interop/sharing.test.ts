// A shared table, both ways, against the real readers from Debian. Spring Security is not among them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { md5 } from '../support/cli';
import { execute, scratchFolder, succeed } from '../support/process';
import { startPostgres } from '../support/servers';

const folder = scratchFolder();
const PASSWORDS = [
  'pw',
  'Grüße é',
  '€uro',
  'a'.repeat(71),
  'b'.repeat(72),
  'c'.repeat(73),
  '€'.repeat(24),
  `${'d'.repeat(71)}é`,
  'e'.repeat(300),
];
let postgres;
beforeAll(async () => {
  postgres = await startPostgres();
  await postgres.query('CREATE EXTENSION pgcrypto');
});
afterAll(() => postgres.stop());

/** Each gets pairs of a password and a hash, and says whether they match. With no hash, it makes one. */
const inJson =
  (command, ...args) =>
  (pairs) =>
    JSON.parse(succeed(command, args, { input: JSON.stringify(pairs) }));
const python = (imports, make, check) =>
  inJson(
    '/usr/bin/python3',
    '-c',
    `import json, sys\n${imports}\nprint(json.dumps([${check} if h else ${make} for p, h in json.load(sys.stdin)]))`,
  );
const php = (options) =>
  inJson(
    'php',
    '-r',
    `require 'Illuminate/Hashing/autoload.php'; $hasher = new Illuminate\\Hashing\\BcryptHasher(['rounds' => 4${options}]);
  echo json_encode(array_map(fn($a) => $a[1] ? $hasher->check(...$a) && password_verify(...$a) : $hasher->make($a[0]), json_decode(stream_get_contents(STDIN))));`,
  );
const READERS = {
  php: php(", 'verify' => true"),
  django: python(
    'from django.conf import settings; settings.configure()\nfrom django.contrib.auth.hashers import *',
    'make_password(p)',
    'check_password(p, h)',
  ),
  werkzeug: python(
    'from werkzeug.security import *',
    'generate_password_hash(p)',
    'check_password_hash(h, p)',
  ),
  ruby: inJson(
    'ruby',
    '-rjson',
    '-rbcrypt',
    '-Ku',
    '-e',
    'puts JSON.parse(STDIN.read).map { |p, h| h ? BCrypt::Password.new(h) == p : BCrypt::Password.create(p, cost: 4) }.to_json',
  ),
  jbcrypt(pairs) {
    const source = `import org.mindrot.jbcrypt.BCrypt;
      class Check { public static void main(String[] none) { var in = new java.util.Scanner(System.in, "UTF-8");
        while (in.hasNextLine()) { String p = in.nextLine(), h = in.nextLine();
          System.out.println(h.isEmpty() ? '"' + BCrypt.hashpw(p, BCrypt.gensalt(4)) + '"' : "" + BCrypt.checkpw(p, h)); } } }`;
    writeFileSync(join(folder, 'Check.java'), source);
    const input = pairs.map(([password, hash]) => `${password}\n${hash ?? ''}\n`).join('');
    return succeed('java', ['-cp', '/usr/share/java/jbcrypt.jar', join(folder, 'Check.java')], {
      input,
    })
      .trim()
      .split('\n')
      .map(JSON.parse);
  },
  pgcrypto: (pairs) =>
    Promise.all(
      pairs.map(async ([password, hash]) => {
        const [[made]] = await postgres.query("SELECT crypt(?, coalesce(?, gen_salt('bf', 4)))", [
          password,
          hash,
        ]);
        return hash ? made === hash : made;
      }),
    ),
  htpasswd: (pairs) =>
    pairs.map(([input, hash]) => {
      if (!hash) return execute('htpasswd', ['-niBC4', 'u'], { input }).stdout.trim().slice(2);
      writeFileSync(join(folder, 'users'), `u:${hash}\n`);
      return execute('htpasswd', ['-iv', join(folder, 'users'), 'u'], { input }).status === 0;
    }),
};
const BCRYPT = { scheme: 'bcrypt', cost: 4 };
const PBKDF2 = { scheme: 'pbkdf2', iterations: 1000 };

it.each([
  ...['php', 'ruby', 'jbcrypt', 'pgcrypto', 'htpasswd', 'django'].map((name) => [[name], BCRYPT]),
  [['php', 'ruby', 'htpasswd'], BCRYPT],
  [['jbcrypt', 'pgcrypto', 'ruby', 'htpasswd', 'php'], BCRYPT],
  [['htpasswd'], { scheme: 'sha512-crypt', rounds: 1000 }],
  [['django'], PBKDF2],
  [['django'], { ...PBKDF2, digest: 'sha1' }],
  [['django'], { scheme: 'argon2', memoryCost: 64 }],
  [['werkzeug'], PBKDF2],
  [['werkzeug'], { ...PBKDF2, digest: 'sha512' }],
])('%j read what is written at %j, for the same texts', async (sharedWith, target) => {
  const policy = new PasswordPolicy({ sharedWith, target, legacy: ['hex-md5'] });
  const pairs = [];
  for (const password of PASSWORDS) {
    const hash = await policy
      .hash(password)
      .catch((error) => expect(error.code).toBe('ERR_SALTERN_PASSWORD_TOO_LONG'));
    const { newHash, upgradeError } = await policy.verifyAndUpgrade(password, md5(password));
    expect([
      upgradeError,
      typeof hash === 'string',
      Buffer.byteLength(password) > 72 || newHash !== null,
    ]).toEqual([undefined, newHash !== null, true]);
    for (const each of newHash ? [hash, newHash] : [])
      pairs.push(...[password, `${password}x`, `x${password}`].map((text) => [text, each]));
  }
  const alone = new PasswordPolicy({ target });
  const ours = await Promise.all(pairs.map((pair) => alone.verify(...pair)));
  expect(ours.filter((_, i) => i % 3 === 0)).not.toContain(false);
  for (const name of sharedWith) {
    const reader = name === 'php' && sharedWith.includes('pgcrypto') ? php('') : READERS[name];
    expect(await reader(pairs), name).toEqual(ours);
  }
});

it.each(Object.keys(READERS))('opens what %s writes, and leaves it as it is', async (name) => {
  const passwords = PASSWORDS.filter((password) => name !== 'htpasswd' || password.length < 256);
  const target = { django: undefined, werkzeug: PBKDF2 };
  const policy = new PasswordPolicy({
    sharedWith: name,
    target: name in target ? target[name] : BCRYPT,
  });
  const hashes = await READERS[name](passwords.map((password) => [password, null]));
  for (const [i, password] of passwords.entries())
    expect(await policy.verifyAndUpgrade(password, hashes[i]), hashes[i]).toMatchObject({
      newHash: null,
    });
});
