import { createHmac, pbkdf2Sync } from 'node:crypto';
import bcrypt from 'bcrypt';
import { expect, it } from 'vitest';
import { detect, detectSync, PasswordPolicy } from '../../lib/migrate';
import { account, hash, hex, schemes } from '../support/formulas';
import { coded, isNative, sample } from '../support/helpers';
import { CHEAP, rowsOf } from '../support/vectors';

const [FIRST, SECOND] = ['Test-søl-1', 'tidé 4076'];

async function expectDetected([known, other], options) {
  const found = await detect(known.password, known.stored, { seconds: 100, ...options });
  expect(found, JSON.stringify(known)).not.toBeNull();
  const policy = new PasswordPolicy({
    target: CHEAP,
    legacy: JSON.parse(JSON.stringify(found.legacy)),
  });
  const verdicts = [other.password, known.password].map((text) =>
    policy.verifySync(text, other.stored),
  );
  expect(verdicts, found.description).toEqual([true, false]);
  return found;
}

const pair = (make, salts = ['3fA9', 'Zq-7']) =>
  [FIRST, SECOND].map((password, i) => ({ password, stored: make(password, salts[i], i) }));

it.each(rowsOf('unnamed'))('finds $family', ({ accounts }) => expectDetected(accounts));

it('gives only what fits every account, and says which password would settle the rest', async () => {
  const oldNode = (password) => ({
    password,
    stored: `ab:${hex('sha1', Buffer.from(password, 'latin1'), 'ab')}`,
  });
  expect((await detect([oldNode('grüne Tür')])).open).toEqual([expect.stringContaining('€ or ż')]);
  const lowered = (password) => ({
    password,
    stored: `ab:${hex('sha1', password.toLowerCase(), 'ab')}`,
  });
  for (const [accounts, formula] of [
    [['Plain', 'Żółw'].map(oldNode), 'binary($pass)'],
    [['søl', 'Salt'].map(lowered), 'lower($pass)'],
  ])
    expect(await detect(accounts)).toMatchObject({
      legacy: [{ recipe: expect.stringContaining(formula) }],
      open: [],
    });
  expect(
    await detect([oldNode('Plain'), { ...oldNode('Other'), password: 'wrong' }], { seconds: 1 }),
  ).toBeNull();
});

it('tries NFC and NFKC both where the account cannot tell them apart', async () => {
  const stored = (text) => `ab:${hex('sha1', text.normalize('NFKC'), 'ab')}`;
  const { legacy, open } = await detect('Cafe\u0301', stored('Café'));
  const policy = new PasswordPolicy({ target: CHEAP, legacy });
  expect([open, await policy.verify('m²', await policy.wrap(stored('m²')))]).toEqual([
    [expect.stringContaining('²')],
    true,
  ]);
});

it.each(['pbkdf2_sha256$1000$ab$cdef', 'pbkdf2:sha256:1000:ab:cdef', 'scrypt$16384$8$1$ab$cd'])(
  'points to detect for %s',
  (stored) => {
    expect(new PasswordPolicy().inspect(stored).reason).toContain('saltern detect');
  },
);

it('finds random recipes from one row, and reads another', { timeout: 300_000 }, async () => {
  const kinds = ['nested', 'nested', 'nested', 'repeat', 'pbkdf2', 'scrypt'];
  // WebAssembly is slower, and a value with no separator has twenty times the readings.
  const all = isNative
    ? schemes(3, kinds)
    : schemes(2, kinds).filter(({ layout }) => !/^(?:\$\w+){2}$/.test(layout));
  for (const scheme of sample(all, isNative ? 12 : 4))
    await expectDetected(pair((password) => account(scheme, password).stored));
});

it.each([
  ['text around the fields', (p, s) => ({ hash: hex('sha1', `--${s}--${p}--`), salt: s })],
  [
    'a count in each row',
    (p, s, i) =>
      `pbkdf2$${900 + i}$${s}$${pbkdf2Sync(p, s, 900 + i, 24, 'sha256').toString('base64')}`,
  ],
  ['a digest cut short', (p, s) => `${s}:${hex('sha256', s, p).slice(0, 40)}`],
  ['base64 of hex', (p) => Buffer.from(hex('sha256', p)).toString('base64')],
  [
    'a salt packed in',
    (p, s) => Buffer.concat([Buffer.from(s), hash('sha256', s, p)]).toString('base64'),
  ],
  ['bcrypt of a digest', (p) => bcrypt.hashSync(hash('sha384', p).toString('base64'), 4)],
  [
    'a digest of a derived key',
    (p, s) => ({ hash: hex('sha256', pbkdf2Sync(p, s, 1000, 32, 'sha1')), salt: s }),
  ],
])('finds %s', (_, make) => expectDetected(pair(make)));

it("does not take the edge of this row's salt for a separator", () =>
  expectDetected(pair((p, s) => hex('md5', p, s) + s, ['.abc', 'wxyz'])));

it.each([
  (p, s) => ({ hash: hex('sha256', 'site key', s, p), salt: s }),
  (p, s) =>
    `${s}$${createHmac('sha1', 'site key')
      .update(p + s)
      .digest('hex')}`,
  (p) => bcrypt.hashSync(`${p}site key`, 4),
  (p) => hex('md5', 'site key', p),
])('places a secret, and keeps it to its field: %#', async (make) => {
  const found = await expectDetected(pair(make), { secret: 'site key' });
  const { secret, ...rest } = found.legacy[0];
  expect([secret, JSON.stringify([found.description, rest]).includes('site key')]).toEqual([
    'site key',
    false,
  ]);
});

it('says that an empty salt leaves its place open, and then wraps nothing on a guess', async () => {
  const accounts = pair((p, s) => `${hex('md5', s, p)}:${s}`, ['', 'abc']);
  const { open, legacy } = await expectDetected(accounts);
  expect(open).toEqual([expect.stringContaining('empty salt')]);
  await expect(new PasswordPolicy({ legacy }).wrap(accounts[1].stored)).rejects.toThrow(
    coded('AMBIGUOUS_HASH'),
  );
});

it('needs no list for a format that names itself', () => {
  expect(detectSync(FIRST, bcrypt.hashSync(FIRST, 4))).toMatchObject({ legacy: [], open: [] });
});

it('gives null for a wrong password, with progress, and can be stopped', async () => {
  let tried = 0;
  const onProgress = (progress) => ({ tried } = progress);
  expect(await detect('wrong', hex('md5', FIRST), { seconds: 1, onProgress })).toBeNull();
  expect(tried).toBeGreaterThan(10);
  await expect(
    detect('wrong', hex('md5', FIRST), { signal: AbortSignal.timeout(50) }),
  ).rejects.toThrow(coded('ABORTED'));
});
