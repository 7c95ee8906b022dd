// The old digest is gone once it is wrapped, so that goes ahead only if the result keeps whichever reading is right.
import { asBuffer, fromLosslessText, toUnpaddedBase64 } from '../core/encodings';
import { SalternError } from '../core/errors';
import { checkDemands } from '../core/limits';
import { bcrypt } from '../formats/bcrypt';
import { withoutPadding } from '../formats/common/salt-column';
import { MAX_WRAPPED_READINGS } from '../formats/envelope';
import { presetOfVariant } from './legacy';
import type { Claim, Claims } from './reader';

function ambiguous(message: string): SalternError {
  return new SalternError('ERR_SALTERN_AMBIGUOUS_HASH', message);
}

/** Whether the hash may depend on a salt column that this reading leaves out. */
function mayLackSalt({ isLegacy, recipe, scheme, setting }: Claim, salt: string): boolean {
  // Authlogic's bcrypt takes the column too. Old Devise only repeats the hash's own salt there.
  if (scheme === bcrypt) return setting.startsWith('$2a$') && salt !== setting;
  const hasOwnSalt = recipe.parameters?.saltLength !== 0 && !recipe.unsalted;
  return !hasOwnSalt || (isLegacy && recipe.algorithm === undefined);
}

/** A wrapped hash keeps its settings in clear. */
function showsDigest({ setting }: Claim, digest: Buffer): boolean {
  return (
    setting.length >= digest.length &&
    (setting.toLowerCase().includes(digest.toString('hex')) ||
      setting.includes(toUnpaddedBase64(digest)) ||
      fromLosslessText(setting).includes(digest))
  );
}

export const sharesDigest = (a: Claim, b: Claim): boolean =>
  asBuffer(a.digest).equals(asBuffer(b.digest));

/** Throws unless one wrapped hash can keep all of these readings, and shows nothing of their digest. */
export function checkKeepable(claims: Claims): void {
  const [first] = claims;
  if (
    new Set(claims.map(({ scheme }) => scheme)).size < claims.length &&
    claims.length > MAX_WRAPPED_READINGS
  )
    throw ambiguous('the bytes of the salt can be read in too many ways; wrap the database itself');
  if (claims.length > MAX_WRAPPED_READINGS || !claims.every((claim) => sharesDigest(claim, first)))
    throw severalSchemes(claims);
  if (claims.some((claim) => showsDigest(claim, asBuffer(first.digest))))
    throw ambiguous(
      'the salt holds the old digest, which would stay in clear; is it the right column?',
    );
  const damaged = claims.find(({ usesSalt }) => usesSalt === 'damaged');
  if (damaged)
    throw ambiguous(
      `the salt is not UTF-8, and ${damaged.scheme.name} gets it as text; give that scheme a joinSalt()`,
    );
  for (const { recipe } of claims) checkDemands(recipe.demands);
}

export function checkWrappable(claims: Claims, column: Buffer | undefined): void {
  const salt = withoutPadding(column?.toString() ?? '');
  if (
    salt !== '' &&
    !claims.some(({ usesSalt }) => usesSalt) &&
    claims.some((claim) => mayLackSalt(claim, salt))
  ) {
    throw ambiguous(
      `${claims[0].scheme.name} does not use the salt that came with this hash; list the scheme that does, or leave the salt out if it plays no part`,
    );
  }
  const listed = claims.filter(({ isLegacy, scheme }) => isLegacy && !presetOfVariant(scheme));
  const rivals = (usesSalt: boolean): number =>
    new Set(listed.filter((claim) => !!claim.usesSalt === usesSalt).map(({ scheme }) => scheme))
      .size;
  if (rivals(true) > 1 || rivals(false) > 1) throw severalSchemes(claims);
  checkKeepable(claims);
}

function severalSchemes(claims: Claims): SalternError {
  const names = [...new Set(claims.map(({ scheme }) => scheme.name))].join(' or ');
  return ambiguous(
    `the stored value could be ${names}; verify a known account, and name the right one with wrap's \`as\` option (--as)`,
  );
}
