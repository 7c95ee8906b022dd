import {
  booleanOf,
  checkFunction,
  checkObject,
  choiceOf,
  integerOf,
  sizedBytesOf,
} from '../core/arguments';
import { invalidArgument, type SalternError } from '../core/errors';
import { SYSTEM_NAMES, type SystemName } from '../formats/common/origins';
import type { Algorithm, Scheme } from '../formats/common/scheme';
import { PEPPER_ID } from '../formats/envelope';
import type { BcryptVersion } from '../formats/spellings';
import { type Legacy, resolveLegacy } from './legacy';
import { defaultSchemeFor, type OtherSystem, Sharing, systemNames } from './sharing';
import { resolveTarget, type Target, versionOf } from './target';

/** Secret keys that go into every hash, and are kept out of the database. */
export interface PepperOptions {
  /** Secrets of at least 16 bytes, by id. Keep an old one until no hash names it. */
  keys: Record<string, string | Uint8Array>;
  /** The id for new hashes. Null takes the pepper off at login. */
  current: string | null;
}

/** The options of {@link PasswordPolicy}. */
export interface PolicyOptions {
  /** What to write. Default `{ scheme: 'bcrypt', cost: 12 }`. */
  target?: Target;
  /**
   * The other systems that read the same table. Every hash is then written so that they accept it, and the
   * default target is the best that they have in common. Nothing is wrapped, peppered or normalized.
   */
  sharedWith?: OtherSystem | readonly OtherSystem[] | undefined;
  /** The formats to read that do not name themselves. */
  legacy?: Legacy;
  /**
   * The system that made the hashes which do not say so: `$2y$`, Argon2 and hex digests. Passwords
   * are then also tried as that system changed them.
   */
  origin?: SystemName | undefined;
  /** The width of the column. A longer hash is never handed out. */
  maxLength?: number;
  /**
   * With a bcrypt target, a password over 72 bytes or holding a NUL is stored as
   * `$bcrypt-sha256$v=2`, in 83 characters. 'refuse' makes it an error.
   */
  longPasswords?: 'prehash' | 'refuse';
  /** Hash the NFC form of text. Hashes of the text as typed still verify, and are upgraded. */
  normalize?: 'NFC' | boolean;
  /** A secret that goes into every hash by HMAC. */
  pepper?: PepperOptions;
  /** Bring every hash to exactly the target, even a stronger one. */
  allowDowngrade?: boolean;
  /**
   * Hears of an upgrade that failed, unless the queue was only full. The login succeeds. Default: a
   * process warning.
   */
  onUpgradeError?: (error: SalternError) => void;
}

/** The options, checked and with their defaults. */
export interface Settings {
  target: Algorithm;
  isTargetGiven: boolean;
  version: BcryptVersion | undefined;
  sharing: Sharing | undefined;
  legacy: Scheme[];
  origin: SystemName | undefined;
  maxLength: number;
  longPasswords: 'prehash' | 'refuse';
  normalize: boolean;
  peppers: Map<string, Uint8Array>;
  pepperId: string | undefined;
  allowDowngrade: boolean;
  onUpgradeError: ((error: SalternError) => void) | undefined;
}

function resolvePepper(pepper: PepperOptions): Pick<Settings, 'peppers' | 'pepperId'> {
  checkObject(pepper, 'pepper', ['keys', 'current']);
  checkObject(pepper.keys, 'pepper.keys');
  const peppers = new Map<string, Uint8Array>();
  for (const [id, key] of Object.entries(pepper.keys)) {
    if (!PEPPER_ID.test(id))
      throw invalidArgument('each id in pepper.keys must be 1 to 32 letters, digits or hyphens');
    peppers.set(id, sizedBytesOf(key, 'each of pepper.keys', 16, 4096));
  }
  if (pepper.current !== null && !peppers.has(pepper.current))
    throw invalidArgument('pepper.current must be an id in pepper.keys, or null');
  return { peppers, pepperId: pepper.current ?? undefined };
}

export function resolveOptions(options: PolicyOptions): Settings {
  checkObject(options, 'PasswordPolicy', [
    'target',
    'sharedWith',
    'legacy',
    'origin',
    'maxLength',
    'longPasswords',
    'normalize',
    'pepper',
    'allowDowngrade',
    'onUpgradeError',
  ]);
  const { maxLength, normalize = false, onUpgradeError } = options;
  if (onUpgradeError !== undefined) checkFunction(onUpgradeError, 'onUpgradeError');
  if (typeof normalize !== 'boolean') choiceOf(normalize, 'normalize', ['NFC']);
  const names = systemNames(options.sharedWith);
  const given = options.target ?? defaultSchemeFor(names);
  const [target, version] = [resolveTarget(given), versionOf(given)];
  const unreadable = options.pepper?.current ? 'pepper' : normalize && 'normalize';
  if (names.length > 0 && unreadable)
    throw invalidArgument(
      `sharedWith: ${names.join(' and ')} could not read the hashes that ${unreadable} makes`,
    );
  return {
    target,
    isTargetGiven: given === options.target,
    version,
    sharing: names.length > 0 ? new Sharing(names, target, version) : undefined,
    legacy: resolveLegacy(options.legacy ?? []),
    origin:
      options.origin === undefined ? undefined : choiceOf(options.origin, 'origin', SYSTEM_NAMES),
    maxLength:
      maxLength === undefined
        ? Number.POSITIVE_INFINITY
        : integerOf(maxLength, 'maxLength', 1, 2 ** 32),
    longPasswords: choiceOf(options.longPasswords ?? 'prehash', 'longPasswords', [
      'prehash',
      'refuse',
    ]),
    normalize: normalize !== false,
    ...resolvePepper(options.pepper ?? { keys: {}, current: null }),
    allowDowngrade: booleanOf(options.allowDowngrade ?? false, 'allowDowngrade'),
    onUpgradeError,
  };
}

/** Options that give these settings again, with none of the caller's own objects in them. */
export function optionsOf({
  peppers,
  pepperId,
  maxLength,
  onUpgradeError,
  target,
  isTargetGiven,
  version,
  sharing,
  ...rest
}: Settings): PolicyOptions {
  return {
    ...rest,
    ...(isTargetGiven && { target: { ...target, ...(version && { version }) } }),
    sharedWith: sharing?.names,
    pepper: { keys: Object.fromEntries(peppers), current: pepperId ?? null },
    ...(Number.isFinite(maxLength) && { maxLength }),
    ...(onUpgradeError && { onUpgradeError }),
  };
}
