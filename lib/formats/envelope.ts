// Saltern's own format, for peppered and wrapped hashes. docs/wrapped-format.md specifies it.
//   $saltern$v=1[$k=<pepper id>][$w=<old scheme>$n=<its digest's length>$s=<its setting>]<outer hash>
import { hmacOf, spelled } from '../algorithms/digests';
import type { Task } from '../backend/task';
import { toUnpaddedBase64 } from '../core/encodings';
import { malformed, SalternError } from '../core/errors';
import { wipe } from '../core/password';
import { base64Field } from '../schemes/fields';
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

const ENVELOPE_PREFIX = '$saltern$';
export const PEPPER_ID = /^[A-Za-z0-9-]{1,32}$/;
export const SCHEME_NAME = /^[a-z0-9-]{1,40}$/;

const HEADER =
  /^\$saltern\$v=1(?=\$[kw]=)(?:\$k=([A-Za-z0-9-]{1,32}))?(?:\$w=([a-z0-9-]{1,40})\$n=([1-9]\d{0,3})\$s=([A-Za-z0-9+/]*))?(?=\$)/;
const OUTER: [string, Scheme][] = [
  ['$2b$', bcrypt],
  ['$argon2id$', argon2],
  ['$scrypt$', scrypt],
  ['$pbkdf2', pbkdf2],
  ['$6$', sha512Crypt],
];

export function envelopeHeader(pepperId: string | undefined, old?: Reading): string {
  const pepper = pepperId === undefined ? '' : `$k=${pepperId}`;
  const wrapped =
    old === undefined
      ? ''
      : `$w=${old.scheme.name}$n=${old.digest.length}$s=${toUnpaddedBase64(Buffer.from(old.setting))}`;
  return `${ENVELOPE_PREFIX}v=1${pepper}${wrapped}`;
}

/**
 * What the outer hash takes for its password: 44 characters, whatever the input. The caller wipes
 * it.
 */
export function outerSecret(pepper: Uint8Array | undefined, input: Uint8Array): Buffer {
  return spelled(hmacOf('sha256', pepper ?? '', input), 'base64');
}

function open(text: string): {
  fields: (string | undefined)[];
  header: string;
  outer: Scheme;
  rest: string;
} {
  const [header, ...fields] = HEADER.exec(text) ?? [];
  const rest = text.slice(header?.length);
  const outer = OUTER.find(([prefix]) => rest.startsWith(prefix))?.[1];
  if (header === undefined || outer === undefined) {
    throw malformed(
      'Saltern',
      'its header is not in the layout of this format; is the column too short?',
    );
  }
  return { fields, header, outer, rest };
}

/** What a policy knows that an envelope may refer to. */
export interface EnvelopeContext {
  peppers: ReadonlyMap<string, Uint8Array>;
  schemes: ReadonlyMap<string, Scheme>;
}

function read(
  { peppers, schemes }: EnvelopeContext,
  setting: string,
  digestLength: number,
): Recipe {
  const { fields, outer, rest } = open(setting);
  const [pepperId, wraps, oldLength, oldSetting] = fields;
  const outerRecipe = outer.read(rest, digestLength);

  // A missing pepper or scheme is found out only when it is needed, so that an audit needs neither.
  function derive(password: Buffer): Derivation[] {
    const pepper = pepperId === undefined ? undefined : peppers.get(pepperId);
    if (pepperId !== undefined && pepper === undefined) {
      throw new SalternError(
        'ERR_SALTERN_UNKNOWN_PEPPER',
        `this hash needs the pepper "${pepperId}", which the policy does not have`,
      );
    }
    function* seal(input: Derivation): Task<Buffer> {
      const secret = outerSecret(pepper, yield* settle(input));
      try {
        return yield* deriveFirst(outerRecipe, secret);
      } finally {
        wipe(secret);
      }
    }
    if (wraps === undefined) return [seal(password)];
    const scheme = schemes.get(wraps);
    if (scheme === undefined) {
      throw new SalternError(
        'ERR_SALTERN_UNKNOWN_SCHEME',
        `this hash wraps the scheme "${wraps}", which is not among the policy's legacy schemes`,
      );
    }
    const old = scheme.read(
      base64Field('Saltern', 'wrapped setting', oldSetting).toString(),
      Number(oldLength),
    );
    return derivations(old, password).map(seal);
  }

  return {
    ...outerRecipe,
    parameters: {
      ...(wraps && { wraps }),
      ...(pepperId && { pepperId }),
      outer: outer.name,
      ...outerRecipe.parameters,
    },
    obsolete: wraps !== undefined,
    derive,
  };
}

/** The schemes 'wrapped' (with or without a pepper) and 'peppered'. */
export function envelopeSchemes(context: EnvelopeContext): Scheme[] {
  return ['wrapped', 'peppered'].map((name) => ({
    name,
    split(stored): Parts | null {
      if (!stored.startsWith(`${ENVELOPE_PREFIX}v=1$`)) return null;
      const { fields, header, outer, rest } = open(stored);
      if ((fields[1] !== undefined) !== (name === 'wrapped')) return null;
      const parts = outer.split(rest);
      if (parts === null)
        throw malformed('Saltern', 'its outer hash is cut short; is the column too short?');
      return { setting: header + parts.setting, digest: parts.digest };
    },
    read: (setting, digestLength) => read(context, setting, digestLength),
  }));
}
