// Reads the format that ./envelope writes.
import type { Task } from '../backend/task';
import { toLosslessText } from '../core/encodings';
import { hasCode, malformed, SalternError } from '../core/errors';
import { wipe } from '../core/password';
import { argon2 } from './argon2';
import { bcrypt } from './bcrypt';
import { base64Field } from './common/fields';
import { NORMALIZATIONS, type Origin, SYSTEM_NAMES } from './common/origins';
import {
  awaitDigest,
  type Derivation,
  derivations,
  deriveFirst,
  type Scheme,
  type SchemeReading,
} from './common/scheme';
import { outerSecret } from './envelope';
import { pbkdf2 } from './pbkdf2';
import { scrypt } from './scrypt';
import { sha512Crypt } from './sha-crypt';

const HEADER =
  /^\$saltern\$v=([123])(?=\$[kow]=)(?:\$k=([A-Za-z0-9-]{1,32}))?(?:\$o=([a-z-]{1,20}))?(?:\$w=([a-z0-9-]{1,40})\$n=([1-9]\d{0,3})\$s=([A-Za-z0-9+/]*)((?:\$w=[a-z0-9-]{1,40}(?:\$s=[A-Za-z0-9+/]*)?){0,3}))?(?=\$)/;
const OUTER: [string, Scheme][] = [
  ['$2b$', bcrypt],
  ['$argon2id$', argon2],
  ['$scrypt$', scrypt],
  ['$pbkdf2', pbkdf2],
  ['$6$', sha512Crypt],
];

interface Parsed {
  header: string;
  pepperId: string | undefined;
  origin: Origin | undefined;
  /** The name of each wrapped scheme, and its setting in base64. */
  wrapped: [string, string][];
  length: number;
  outer: Scheme;
  rest: string;
}

function parse(text: string): Parsed {
  const [header, version, pepperId, origin, wraps, length, setting = '', others = ''] =
    HEADER.exec(text) ?? [];
  const rest = text.slice(header?.length);
  const outer = OUTER.find(([prefix]) => rest.startsWith(prefix))?.[1];
  const origins: readonly string[] = version === '1' ? [] : wraps ? SYSTEM_NAMES : NORMALIZATIONS;
  if (
    header === undefined ||
    outer === undefined ||
    (origin && !origins.includes(origin)) ||
    (version === '1' && others)
  )
    throw malformed(
      'Saltern',
      'its header is not in the layout of this format; is the column too short?',
    );
  const wrapped: Parsed['wrapped'] = wraps === undefined ? [] : [[wraps, setting]];
  for (const group of others.split('$w=').slice(1)) {
    const [name = '', own = setting] = group.split('$s=');
    wrapped.push([name, own]);
  }
  return {
    header,
    pepperId,
    origin: origin as Origin | undefined,
    wrapped,
    length: Number(length),
    outer,
    rest,
  };
}

/** An old scheme, with the setting that it is to be read under. Its digest is what was wrapped. */
export interface OldReading extends Omit<SchemeReading, 'digest'> {
  /** The wrapped hash does not record it: the policy reads the old value so as well. */
  isFurther?: boolean;
}

/** What a policy knows that an envelope may refer to. */
export interface EnvelopeContext {
  peppers: ReadonlyMap<string, Uint8Array>;
  /** Throws ERR_SALTERN_UNKNOWN_SCHEME if the policy lacks one of the schemes. */
  readWrapped(
    wrapped: { name: string; setting: string }[],
    digestLength: number,
    origin: Origin | undefined,
  ): OldReading[];
}

export interface EnvelopeReading extends SchemeReading {
  /** For a wrapped hash, the reading of the old digest that this one tries. */
  old: OldReading | undefined;
}

/** Only their names are used: an envelope is read by readEnvelope(), as it may have several readings. */
const KINDS = Object.fromEntries(
  ['wrapped', 'peppered', 'folded'].map((name) => [name, { name } as Scheme]),
);

/** A fault is kept until a password is tried, so that an audit needs none of the schemes. */
function oldReadings(context: EnvelopeContext, parsed: Parsed): OldReading[] | SalternError {
  try {
    const wrapped = parsed.wrapped.map(([name, setting]) => ({
      name,
      setting: toLosslessText(base64Field('Saltern', 'wrapped setting', setting)),
    }));
    return context.readWrapped(wrapped, parsed.length, parsed.origin);
  } catch (error) {
    if (hasCode(error, 'ERR_SALTERN_MALFORMED_HASH', 'ERR_SALTERN_UNKNOWN_SCHEME')) return error;
    throw error;
  }
}

function pepperOf({ peppers }: EnvelopeContext, id: string | undefined): Uint8Array | undefined {
  if (id === undefined || peppers.has(id)) return peppers.get(id ?? '');
  throw new SalternError(
    'ERR_SALTERN_UNKNOWN_PEPPER',
    `this hash needs the pepper "${id}", which the policy does not have`,
  );
}

/** One reading for each old reading that the hash wraps, since each has its own origin. */
export function readEnvelope(stored: string, context: EnvelopeContext): EnvelopeReading[] {
  const parsed = parse(stored);
  const { pepperId, origin, outer } = parsed;
  const parts = outer.split(parsed.rest);
  if (parts === null)
    throw malformed('Saltern', 'its outer hash is cut short; is the column too short?');
  const outerHasher = outer.read(parts.setting, parts.digest.length);
  const [wraps, ...others] = parsed.wrapped.map(([name]) => name);
  const olds = wraps === undefined ? [] : oldReadings(context, parsed);
  const parameters = {
    ...(wraps && { wraps }),
    ...(others.length > 0 && { alsoWraps: others.join(',') }),
    ...(pepperId && { pepperId }),
    ...(origin && { origin }),
    outer: outer.name,
    ...outerHasher.parameters,
  };

  function* seal(pepper: Uint8Array | undefined, input: Derivation): Task<Buffer> {
    const secret = outerSecret(pepper, yield* awaitDigest(input));
    try {
      return yield* deriveFirst(outerHasher, secret);
    } finally {
      wipe(secret);
    }
  }

  const readingOf = (old?: OldReading): EnvelopeReading => ({
    scheme: KINDS[wraps ? 'wrapped' : pepperId ? 'peppered' : 'folded'] as Scheme,
    setting: parsed.header + parts.setting,
    digest: parts.digest,
    old,
    hasher: {
      ...outerHasher,
      parameters,
      origin: old ? old.hasher.origin : origin,
      formsOf: old?.hasher.formsOf,
      obsolete: wraps !== undefined && !old?.hasher.mergesPasswords,
      attempts: undefined,
      derive(password) {
        const pepper = pepperOf(context, pepperId);
        if (!Array.isArray(olds)) throw olds;
        const inputs = old ? derivations(old.hasher, password) : [password];
        return inputs.map((input) => seal(pepper, input));
      },
    },
  });
  return Array.isArray(olds) && olds.length > 0 ? olds.map(readingOf) : [readingOf()];
}
