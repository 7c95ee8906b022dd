// Wrapping cannot be undone, so it goes ahead only if the result keeps whichever reading is right.
import { SalternError } from '../core/errors';
import { checkDemands } from '../core/limits';
import { MAX_WRAPPED_READINGS } from '../formats/envelope';
import { withoutPadding } from '../schemes/salt-column';
import type { Claim, Claims } from './reader';

function ambiguous(message: string): SalternError {
  return new SalternError('ERR_SALTERN_AMBIGUOUS_HASH', message);
}

/** A format that names itself and has a salt of its own cannot depend on the column. */
const mayLackSalt = ({ isLegacy, recipe }: Claim): boolean =>
  (isLegacy && recipe.algorithm === undefined) || recipe.parameters?.saltLength === 0;

export function checkWrappable(claims: Claims, salt: string | undefined): void {
  const [first] = claims;
  if (
    withoutPadding(salt ?? '') !== '' &&
    !claims.some(({ usesSalt }) => usesSalt) &&
    claims.some(mayLackSalt)
  ) {
    throw ambiguous(
      `${first.scheme.name} does not use the salt that came with this hash; list the scheme that does, or leave the salt out if it plays no part`,
    );
  }
  const rivals = (usesSalt: boolean): number =>
    claims.filter((claim) => claim.isLegacy && claim.usesSalt === usesSalt).length;
  const sharesDigest = ({ digest }: Claim): boolean =>
    Buffer.compare(Buffer.from(digest), Buffer.from(first.digest)) === 0;
  if (
    rivals(true) > 1 ||
    rivals(false) > 1 ||
    claims.length > MAX_WRAPPED_READINGS ||
    !claims.every(sharesDigest)
  ) {
    const names = claims.map(({ scheme }) => scheme.name).join(' or ');
    throw ambiguous(
      `the stored value could be ${names}; verify a known account, and name the right one with wrap's \`as\` option (--as)`,
    );
  }
  for (const { recipe } of claims) checkDemands(recipe.demands);
}
