// Hashing and comparing as the bcrypt packages do: any length of password, and false for a value
// that is no bcrypt hash. The three drop-in entry points share these.
import { backend } from '../backend';
import type { Task } from '../backend/task';
import { bytesOf } from '../core/arguments';
import { trimStored } from '../core/encodings';
import { invalidArgument, SalternError } from '../core/errors';
import { checkDemands, dropIns } from '../core/limits';
import { byteLengthOf, surrogateBytes, wipe } from '../core/password';
import {
  BCRYPT_KEY_BYTES,
  bcryptRequest,
  distinctKeyRules,
  type KeyRule,
  type Minor,
} from './bcrypt-key';
import { type BcryptSetting, formatDigest, formatSetting, parseSetting } from './bcrypt-setting';

/**
 * As bcrypt and bcryptjs take a number: 0 and NaN mean 10, and the rest is brought within 4 to 31.
 */
export function lenientCost(rounds: number): number {
  if (rounds < 0) throw invalidArgument('rounds must not be negative');
  return Math.min(31, Math.max(4, Math.trunc(rounds || 10)));
}

type BcryptRequest = ReturnType<typeof bcryptRequest>;

function formatHash({ salt, rounds }: BcryptRequest, minor: Minor, digest: Buffer): string {
  return formatSetting({ minor, cost: Math.log2(rounds), salt }) + formatDigest(digest);
}

// These two are what a queued job keeps alive, so they take no more than they need.
function* hashing(request: BcryptRequest, minor: Minor): Task<string> {
  try {
    return formatHash(request, minor, yield request);
  } finally {
    wipe(request.key);
  }
}

function* comparing(requests: BcryptRequest[], minor: Minor, stored: string): Task<boolean> {
  try {
    for (let i = 0; i < requests.length; i++) {
      const request = requests[i] as BcryptRequest;
      const digest = yield request;
      if (backend.equal(Buffer.from(formatHash(request, minor, digest)), Buffer.from(stored)))
        return true;
    }
    return false;
  } finally {
    for (const { key } of requests) wipe(key);
  }
}

/** Takes over `password`, and wipes it. */
export function hashBcrypt(
  password: Buffer,
  setting: BcryptSetting,
  keyRule: KeyRule,
): Task<string> {
  try {
    checkDemands({ maxCost: setting.cost });
    return hashing(bcryptRequest(password, setting, keyRule), setting.minor);
  } finally {
    wipe(password);
  }
}

/** As hashBcrypt(), for the drop-ins, which can be told not to cut a password short. */
export function hashNewPassword(
  password: Buffer,
  setting: BcryptSetting,
  keyRule: KeyRule,
): Task<string> {
  if (dropIns.longPasswords === 'truncate' || !truncatesPassword(password))
    return hashBcrypt(password, setting, keyRule);
  wipe(password);
  throw tooLongForBcrypt();
}

export const tooLongForBcrypt = (): SalternError =>
  new SalternError(
    'ERR_SALTERN_PASSWORD_TOO_LONG',
    'password is longer than the 72 bytes that bcrypt reads',
  );

/** One request for each way in which some implementation reads this password. */
function requestsFor(password: unknown, setting: BcryptSetting): BcryptRequest[] {
  const bytes = bytesOf(password, 'password');
  const requests = distinctKeyRules(bytes, setting.minor).map((keyRule) =>
    bcryptRequest(bytes, setting, keyRule),
  );
  const other = surrogateBytes(password);
  if (other !== undefined) {
    const request = bcryptRequest(other, setting, 'plain');
    if (requests.some(({ key }) => backend.equal(key, request.key))) wipe(request.key);
    else requests.push(request);
  }
  wipe(bytes, other);
  return requests;
}

export function compareBcrypt(password: unknown, hash: string): Task<boolean> {
  const stored = trimStored(hash);
  const setting = parseSetting(stored);
  if (setting === null || stored.length !== 59 + setting.minor.length)
    return comparing([], '', stored);
  checkDemands({ maxCost: setting.cost });
  return comparing(requestsFor(password, setting), setting.minor, stored);
}

export function truncatesPassword(password: string | Uint8Array): boolean {
  return byteLengthOf(password) > BCRYPT_KEY_BYTES;
}
