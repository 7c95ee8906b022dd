// Saltern's own format, for peppered, wrapped and folded hashes. docs/wrapped-format.md specifies it.
//   $saltern$v=1[$k=<pepper id>][$w=<old scheme>$n=<its digest's length>$s=<its setting>]<outer hash>
// Version 2 may also have $o=<origin> before $w, and further readings, $w=<scheme>[$s=<setting>].
import { hmacOf, spelled } from '../algorithms/digests';
import type { Task } from '../backend/task';
import { toUnpaddedBase64 } from '../core/encodings';
import { hasCode, malformed, SalternError } from '../core/errors';
import { wipe } from '../core/password';
import { base64Field } from '../schemes/fields';
import { FOLDS, type Origin, SYSTEM_NAMES } from '../schemes/origins';
import {
  type Derivation,
  derivations,
  deriveFirst,
  type Parts,
  type Reading,
  type Recipe,
  type Scheme,
  settle,
} from '../schemes/scheme';
import { argon2 } from './argon2';
import { bcrypt } from './bcrypt';
import { pbkdf2 } from './pbkdf2';
import { scrypt } from './scrypt';
import { sha512Crypt } from './sha-crypt';

export const PEPPER_ID = /^[A-Za-z0-9-]{1,32}$/;
export const SCHEME_NAME = /^[a-z0-9-]{1,40}$/;
/** As many as HEADER admits. Each costs a login one outer hash. */
export const MAX_WRAPPED_READINGS = 4;

const HEADER =
  /^\$saltern\$v=([12])(?=\$[kow]=)(?:\$k=([A-Za-z0-9-]{1,32}))?(?:\$o=([a-z-]{1,20}))?(?:\$w=([a-z0-9-]{1,40})\$n=([1-9]\d{0,3})\$s=([A-Za-z0-9+/]*)((?:\$w=[a-z0-9-]{1,40}(?:\$s=[A-Za-z0-9+/]*)?){0,3}))?(?=\$)/;
const OUTER: [string, Scheme][] = [
  ['$2b$', bcrypt],
  ['$argon2id$', argon2],
  ['$scrypt$', scrypt],
  ['$pbkdf2', pbkdf2],
  ['$6$', sha512Crypt],
];

export interface Contents {
  pepperId: string | undefined;
  origin?: Origin | undefined;
  /** The readings of one old digest. */
  wrapped?: readonly Reading[];
}

/** Version 1 wherever that can say it, so that servers which have not been updated can read it. */
export function envelopeHeader({ pepperId, origin, wrapped = [] }: Contents): string {
  const groups = wrapped.map(({ scheme, digest, setting }, i) => {
    const length = i === 0 ? `$n=${digest.length}` : '';
    const isRepeated = i > 0 && setting === wrapped[0]?.setting;
    return `$w=${scheme.name}${length}${isRepeated ? '' : `$s=${toUnpaddedBase64(Buffer.from(setting))}`}`;
  });
  const version = origin !== undefined || wrapped.length > 1 ? 2 : 1;
  return `$saltern$v=${version}${pepperId ? `$k=${pepperId}` : ''}${origin ? `$o=${origin}` : ''}${groups.join('')}`;
}

/** What the outer hash takes for its password: 44 characters, whatever the input. The caller wipes it. */
export function outerSecret(pepper: Uint8Array | undefined, input: Uint8Array): Buffer {
  return spelled(hmacOf('sha256', pepper ?? '', input), 'base64');
}

interface Opened {
  header: string;
  pepperId: string | undefined;
  origin: Origin | undefined;
  /** The name of each wrapped scheme, and its setting in base64. */
  wrapped: [string, string][];
  length: number;
  outer: Scheme;
  rest: string;
}

function open(text: string): Opened {
  const [header, version, pepperId, origin, wraps, length, setting = '', others = ''] =
    HEADER.exec(text) ?? [];
  const rest = text.slice(header?.length);
  const outer = OUTER.find(([prefix]) => rest.startsWith(prefix))?.[1];
  const origins: readonly string[] = version === '1' ? [] : wraps ? SYSTEM_NAMES : FOLDS;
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
  const wrapped: Opened['wrapped'] = wraps === undefined ? [] : [[wraps, setting]];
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

/** What a policy knows that an envelope may refer to. */
export interface EnvelopeContext {
  peppers: ReadonlyMap<string, Uint8Array>;
  /** Undefined for a scheme that the policy does not have. */
  readWrapped(name: string, setting: string, digestLength: number): Recipe | undefined;
}

/** A fault is kept until a password is tried, so that an audit needs none of the schemes. */
function readWrapped(
  context: EnvelopeContext,
  { wrapped, length }: Opened,
): Recipe[] | (() => SalternError) {
  const recipes: Recipe[] = [];
  for (const [name, setting] of wrapped) {
    try {
      const recipe = context.readWrapped(
        name,
        base64Field('Saltern', 'wrapped setting', setting).toString(),
        length,
      );
      if (recipe === undefined)
        return () =>
          new SalternError(
            'ERR_SALTERN_UNKNOWN_SCHEME',
            `this hash wraps the scheme "${name}", which is not among the policy's legacy schemes`,
          );
      recipes.push(recipe);
    } catch (error) {
      if (!hasCode(error, 'ERR_SALTERN_MALFORMED_HASH')) throw error;
      return () => error;
    }
  }
  return recipes;
}

function read(context: EnvelopeContext, setting: string, digestLength: number): Recipe {
  const opened = open(setting);
  const { pepperId, origin, wrapped, outer } = opened;
  const outerRecipe = outer.read(opened.rest, digestLength);
  const inner = readWrapped(context, opened);

  function derive(password: Buffer): Derivation[] {
    const pepper = pepperId === undefined ? undefined : context.peppers.get(pepperId);
    if (pepperId !== undefined && pepper === undefined)
      throw new SalternError(
        'ERR_SALTERN_UNKNOWN_PEPPER',
        `this hash needs the pepper "${pepperId}", which the policy does not have`,
      );
    if (typeof inner === 'function') throw inner();

    function* seal(input: Derivation): Task<Buffer> {
      const secret = outerSecret(pepper, yield* settle(input));
      try {
        return yield* deriveFirst(outerRecipe, secret);
      } finally {
        wipe(secret);
      }
    }
    return inner.length === 0
      ? [seal(password)]
      : inner.flatMap((old) => derivations(old, password)).map(seal);
  }

  const [wraps, ...others] = wrapped.map(([name]) => name);
  return {
    ...outerRecipe,
    parameters: {
      ...(wraps && { wraps }),
      ...(others.length > 0 && { alsoWraps: others.join(',') }),
      ...(pepperId && { pepperId }),
      ...(origin && { origin }),
      outer: outer.name,
      ...outerRecipe.parameters,
    },
    origin:
      origin ?? (typeof inner === 'function' ? undefined : inner.find((old) => old.origin)?.origin),
    obsolete: wraps !== undefined,
    attempts: undefined,
    derive,
  };
}

function kindOf({ wrapped, pepperId }: Opened): string {
  return wrapped.length > 0 ? 'wrapped' : pepperId ? 'peppered' : 'folded';
}

/** The schemes 'wrapped' (with or without a pepper), 'peppered', and 'folded' (with neither). */
export function envelopeSchemes(context: EnvelopeContext): Scheme[] {
  return ['wrapped', 'peppered', 'folded'].map((name) => ({
    name,
    split(stored): Parts | null {
      if (!/^\$saltern\$v=[12]\$/.test(stored)) return null;
      const opened = open(stored);
      if (kindOf(opened) !== name) return null;
      const parts = opened.outer.split(opened.rest);
      if (parts === null)
        throw malformed('Saltern', 'its outer hash is cut short; is the column too short?');
      return { setting: opened.header + parts.setting, digest: parts.digest };
    },
    read: (setting, digestLength) => read(context, setting, digestLength),
  }));
}
