// The old digest is gone once it is wrapped, so that goes ahead only if the result keeps whichever reading is right.
import { asBuffer, fromLosslessText, toUnpaddedBase64 } from '../core/encodings';
import { SalternError } from '../core/errors';
import { checkDemands } from '../core/limits';
import { bcrypt } from '../formats/bcrypt';
import { withoutBlanks } from '../formats/common/salt-column';
import { MAX_WRAPPED_READINGS } from '../formats/envelope';
import type { Reader, Reading, Readings } from './reader';
import { presetOfVariant } from './variants';

function ambiguous(message: string): SalternError {
  return new SalternError('ERR_SALTERN_AMBIGUOUS_HASH', message);
}

/** Whether the hash may depend on a salt column that this reading leaves out. */
function mayLackSalt({ isLegacy, hasher, scheme, setting }: Reading, salt: string): boolean {
  // Authlogic's bcrypt takes the column too. Old Devise only repeats the hash's own salt there.
  if (scheme === bcrypt) return setting.startsWith('$2a$') && salt !== setting;
  const hasOwnSalt = hasher.parameters?.saltLength !== 0 && !hasher.unsalted;
  return !hasOwnSalt || (isLegacy && hasher.algorithm === undefined);
}

/** A wrapped hash keeps its settings in clear. */
function showsDigest({ setting }: Reading, digest: Buffer): boolean {
  return (
    setting.length >= digest.length &&
    (setting.toLowerCase().includes(digest.toString('hex')) ||
      setting.includes(toUnpaddedBase64(digest)) ||
      fromLosslessText(setting).includes(digest))
  );
}

export const sharesDigest = (a: Reading, b: Reading): boolean =>
  asBuffer(a.digest).equals(asBuffer(b.digest));

export function isNamedBy({ scheme }: Reading, name: string | undefined): boolean {
  return name !== undefined && [scheme.name, presetOfVariant(scheme)].includes(name);
}

/** Between two listed schemes, the caller chooses the one that every login will try first. */
export function checkHasNoRivals(readings: Readings): void {
  const listed = readings.filter(({ isLegacy, scheme }) => isLegacy && !presetOfVariant(scheme));
  const rivals = (usesSalt: boolean): number =>
    new Set(listed.filter((reading) => !!reading.usesSalt === usesSalt).map(({ scheme }) => scheme))
      .size;
  if (rivals(true) > 1 || rivals(false) > 1)
    throw severalSchemes(
      readings,
      "name the one to try first with wrap's `as` option (--as), or give --account. The others are tried too, while the policy lists them",
    );
}

/**
 * The readings that a wrapped hash should name. Those of the scheme `first` lead, and the others are
 * then left out, as are any for which the format has no room: but only if a login would find them again.
 */
export function readingsToRecord(all: Readings, reader: Reader, first?: string): Readings {
  const chosen = all.filter((reading) => isNamedBy(reading, first));
  const [lead, ...others] = [...new Set([...chosen, ...all])] as Readings;
  const isWanted = (reading: Reading): boolean =>
    all.length <= MAX_WRAPPED_READINGS &&
    sharesDigest(reading, lead) &&
    (chosen.length === 0 || chosen.includes(reading));
  const recorded: Readings = [lead];
  for (const reading of others)
    if (isWanted(reading) || !reader.findsAgain(recorded, reading)) recorded.push(reading);
  return recorded;
}

/** Throws unless one wrapped hash can keep all of these readings, and shows nothing of their digest. */
export function checkKeepable(readings: Readings): void {
  const [first] = readings;
  if (
    new Set(readings.map(({ scheme }) => scheme)).size < readings.length &&
    readings.length > MAX_WRAPPED_READINGS
  )
    throw ambiguous('the bytes of the salt can be read in too many ways; wrap the database itself');
  if (
    readings.length > MAX_WRAPPED_READINGS ||
    !readings.every((reading) => sharesDigest(reading, first))
  )
    throw severalSchemes(
      readings,
      'no wrapped hash can stand for them all, so verify a known account, and list only the right one',
    );
  if (readings.some((reading) => showsDigest(reading, asBuffer(first.digest))))
    throw ambiguous(
      'the salt holds the old digest, which would stay in clear; is it the right column?',
    );
  const damaged = readings.find(({ usesSalt }) => usesSalt === 'damaged');
  if (damaged)
    throw ambiguous(
      `the salt is not UTF-8, and ${damaged.scheme.name} gets it as text; give that scheme a joinSalt()`,
    );
  for (const { hasher } of readings) checkDemands(hasher.demands);
}

export function checkWrappable(readings: Readings, column: Buffer | undefined): void {
  const salt = withoutBlanks(column?.toString() ?? '');
  if (
    salt !== '' &&
    !readings.some(({ usesSalt }) => usesSalt) &&
    readings.some((reading) => mayLackSalt(reading, salt))
  ) {
    throw ambiguous(
      `${readings[0].scheme.name} does not use the salt that came with this hash; list the scheme that does, or leave the salt out if it plays no part`,
    );
  }
  checkKeepable(readings);
}

function severalSchemes(readings: Readings, advice: string): SalternError {
  const names = [...new Set(readings.map(({ scheme }) => scheme.name))].join(' or ');
  return ambiguous(`the stored value could be ${names}; ${advice}`);
}
