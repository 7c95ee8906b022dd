// Runs in a project that has installed the tarball, under any runtime. Prints one line of JSON.
// Usage: smoke.cjs path/to/test/vectors
const assert = require('node:assert');
const { readFileSync } = require('node:fs');
const { basename, join } = require('node:path');
const bcrypt = require('saltern');
const { Blowfish } = require('saltern/blowfish');
const { PasswordPolicy } = require('saltern/migrate');
const { configure, stats } = require('saltern/runtime');
const stretched = require('saltern/stretched');

const rowsOf = (name) =>
  readFileSync(join(process.argv[2], `${name}.jsonl`), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const passwordOf = (row) => row.password ?? Buffer.from(row.passwordHex, 'hex');

async function main() {
  const policy = new PasswordPolicy({
    legacy: ['des-crypt', 'hex-md5', 'hex-sha1', 'hex-sha256', 'hex-sha512', 'better-auth'],
  });
  // All at once, so that this is also the concurrent burst.
  const rows = rowsOf('hashes');
  const outcomes = await Promise.all(
    rows.map((row) =>
      policy.verify(passwordOf(row), row.hash).catch((error) => error.code ?? error),
    ),
  );
  const verified = outcomes.filter((outcome) => outcome === true).length;
  assert.equal(verified, rows.length, `${outcomes.filter((outcome) => outcome !== true)}`);

  for (const row of rowsOf('stretched')) assert.equal(await stretched.crypt(row), row.crypt);
  const [row] = rowsOf('ciphers');
  const cipher = new Blowfish(Buffer.from(row.keyHex, 'hex'));
  assert.equal(cipher.encrypt(Buffer.from(row.plainHex, 'hex')).toString('hex'), row.cipherHex);
  // This error is a C++ exception first, which a cross-compiled runtime must be able to unwind.
  cipher.dispose();
  assert.throws(() => cipher.encrypt(Buffer.alloc(8)), { code: 'ERR_SALTERN_DISPOSED' });
  assert.equal(await bcrypt.compare('wrong', bcrypt.hashSync('right', 4)), false);

  const { kernels } = stats();
  assert.deepEqual(
    Object.values(kernels).flatMap(({ failed }) => failed),
    [],
  );
  console.log(
    JSON.stringify({
      binary: basename(
        require(join(require.resolve('saltern'), '..', 'internals.js')).choice.binary ?? '',
      ),
      verified,
      bcrypt: Object.keys(kernels.bcrypt.usable),
      sha512: Object.keys(kernels.sha512.usable),
    }),
  );

  configure({ maxCost: 31 });
  bcrypt.hash('the exit must not wait for this', 31);
  setTimeout(() => process.exit(0), 100);
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
