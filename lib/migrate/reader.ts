// From a stored value to the schemes that can read it.

import { isBytes } from '../core/arguments';
import { hasCode, malformed, SalternError } from '../core/errors';
import { respell } from '../formats/aliases';
import { desCrypt } from '../formats/des-crypt';
import { django } from '../formats/django';
import { envelopeSchemes } from '../formats/envelope';
import { BUILT_IN, OPT_IN, RESERVED_NAMES, SELF_NAMING, UNSUPPORTED } from '../formats/table';
import { looksLikeDjango, werkzeug } from '../formats/werkzeug';
import { unlabel } from '../schemes/labels';
import type { Origin } from '../schemes/origins';
import { readPadded, withoutPadding } from '../schemes/salt-column';
import type { Reading, Recipe, Scheme } from '../schemes/scheme';
import { columnsOf, type Stored } from './stored';

export interface Claim extends Reading {
  /** The scheme was listed, and does not name itself. */
  isLegacy: boolean;
  usesSalt: boolean;
  /** The policy's origin, where that is what the recipe has. */
  givenOrigin: Origin | undefined;
}

export type Claims = [Claim, ...Claim[]];

export interface ReaderSettings {
  legacy: readonly Scheme[];
  peppers?: ReadonlyMap<string, Uint8Array>;
  origin?: Origin | undefined;
}

/** DES crypt's 11 characters are the shortest digest in use. */
const MIN_DIGEST_LENGTH = 11;

function unknown(value: string, salt: string | undefined): SalternError {
  const unsupported = UNSUPPORTED.find(([pattern]) => pattern.test(value))?.[1];
  let message = unsupported && `the stored value is ${unsupported}, which Saltern cannot compute`;
  if (message === undefined) {
    const looksLike = (scheme: Scheme): boolean => {
      try {
        return scheme.split(value) !== null;
      } catch {
        return true;
      }
    };
    const optIn = salt ? undefined : OPT_IN.find(looksLike)?.name;
    message = `the stored value (${value.length} characters) is in no format that the policy reads`;
    message += optIn
      ? `; it looks like ${optIn}, which must be listed as legacy`
      : '; `saltern detect` can name it from one known password';
  }
  return new SalternError('ERR_SALTERN_UNKNOWN_SCHEME', message);
}

/** The formats that PHP's applications share. None of them writes `$2b$`, and Saltern does. */
function mayBeOfAnyOrigin({ name }: Scheme, { parameters, origin }: Recipe): boolean {
  return (
    origin === undefined &&
    (name === 'bcrypt'
      ? parameters?.version !== '2b'
      : name === 'argon2' || name.startsWith('hex-'))
  );
}

export class Reader {
  readonly #legacy: readonly Scheme[];
  readonly #origin: Origin | undefined;
  readonly #envelopes: readonly Scheme[];
  readonly #selfNaming: readonly Scheme[];
  /** Those of them that an application's own scheme does not hide. */
  readonly #firm: readonly Scheme[];

  constructor({ legacy, peppers = new Map(), origin }: ReaderSettings) {
    const schemes = new Map([...BUILT_IN, ...legacy].map((scheme) => [scheme.name, scheme]));
    const readWrapped = (name: string, setting: string, length: number): Recipe | undefined => {
      // A hash of old Werkzeug's may have been wrapped as Django's.
      const scheme =
        name === django.name && origin === 'werkzeug' && looksLikeDjango(setting)
          ? werkzeug
          : schemes.get(name);
      return scheme && this.#withOrigin(scheme, readPadded(scheme, setting, length));
    };
    const envelopes = envelopeSchemes({ peppers, readWrapped });
    const builtIn = SELF_NAMING.filter((scheme) => schemes.get(scheme.name) === scheme);
    this.#legacy = legacy;
    this.#origin = origin;
    this.#envelopes = envelopes;
    this.#selfNaming = [...builtIn, ...envelopes];
    this.#firm = [...envelopes, ...builtIn.filter(({ name }) => RESERVED_NAMES.includes(name))];
  }

  /** Whether this is one of the schemes of Saltern's own format. */
  isEnvelope(scheme: Scheme): boolean {
    return this.#envelopes.includes(scheme);
  }

  /** Null when there is no password on record. Several claims mean that only a password can tell. */
  read(stored: Stored, legacy = this.#legacy): Claims | null {
    const { hash, salt, saltBytes, blanks } = columnsOf(stored);
    const { value, isCrypt } = unlabel(hash);
    if (value === '') return null;
    const claims: Claim[] = [];
    let damage: SalternError | undefined;

    // Damage counts only if no scheme can read the value: an application's own prefix may be `$7$`.
    const attempt = (scheme: Scheme, text: string, isLegacy = false, usesSalt = false): boolean => {
      try {
        const claim = this.#claim(scheme, text, isLegacy, usesSalt);
        return claim !== null && claims.push(claim) > 0;
      } catch (error) {
        if (!hasCode(error, 'ERR_SALTERN_MALFORMED_HASH')) throw error;
        damage ??= error;
        return false;
      }
    };

    // The salt column outlives an upgrade, so the hash alone is tried as well.
    const joined = (scheme: Scheme): string[] => {
      if (salt === undefined) return [];
      if (scheme.joinSalt)
        return [scheme.joinSalt(value, saltBytes ?? Buffer.from(salt)) ?? []].flat();
      return [...new Set([salt, withoutPadding(salt)])].map((text) => `${value}:${text}`);
    };
    for (const scheme of legacy) {
      if (joined(scheme).some((text) => attempt(scheme, text, true, true))) continue;
      if (!(blanks && attempt(scheme, value + blanks, true))) attempt(scheme, value, true);
    }
    // Other spellings count only where no scheme of the application's has a claim.
    const usual = claims.length > 0 ? { value, isCrypt: false } : respell(value);
    if (usual.isCrypt || (isCrypt && !legacy.includes(desCrypt))) attempt(desCrypt, usual.value);
    if (looksLikeDjango(value)) {
      if (this.#origin !== 'werkzeug') attempt(django, value);
      if (this.#origin !== 'django') attempt(werkzeug, value);
    } else {
      const schemes = claims.length > 0 ? this.#firm : this.#selfNaming;
      schemes.some((scheme) => attempt(scheme, usual.value));
    }

    if (claims.length > 0) return claims as Claims;
    if (/^(?:!|\*(?![0-9A-F]{40}$))/.test(value)) return null;
    throw damage ?? unknown(value, salt);
  }

  #withOrigin(scheme: Scheme, recipe: Recipe): Recipe {
    const origin = this.#origin;
    const changesText = origin !== undefined && origin !== 'django' && origin !== 'werkzeug';
    return changesText && mayBeOfAnyOrigin(scheme, recipe) ? { ...recipe, origin } : recipe;
  }

  #claim(scheme: Scheme, text: string, isLegacy: boolean, usesSalt: boolean): Claim | null {
    const parts = scheme.split(text);
    if (!parts) return null;
    const { setting, digest } = parts;
    const own = readPadded(scheme, setting, digest?.length);
    if (!isBytes(digest) || digest.length < MIN_DIGEST_LENGTH)
      throw malformed(scheme.name, 'its digest is missing or too short to be trusted');
    const recipe = this.#withOrigin(scheme, own);
    return {
      scheme,
      setting,
      digest,
      recipe,
      isLegacy,
      usesSalt,
      givenOrigin: recipe === own ? undefined : this.#origin,
    };
  }
}
