// What some systems do to a password before they hash it.
import { utf8TextOf } from '../../core/encodings';

type Change = (password: Buffer) => Buffer;

/** Which typed passwords a system takes for the same one. An upgraded hash can keep these. */
export const NORMALIZATIONS = ['trim', 'trim-nfc', 'nfkc'] as const;
export type Normalization = (typeof NORMALIZATIONS)[number];

/** PHP's functions work on bytes, which Latin-1 holds one to a character. */
const replacing =
  (pattern: RegExp, replacement: (found: string) => string): Change =>
  (password) => {
    const text = password.toString('latin1');
    return text.search(pattern) < 0
      ? password
      : Buffer.from(text.replace(pattern, replacement), 'latin1');
  };

function normalized(password: Buffer, form: string): Buffer {
  const text = utf8TextOf(password);
  return text === undefined || text.normalize(form) === text
    ? password
    : Buffer.from(text.normalize(form));
}

/** PHP's trim(). */
function trim(password: Buffer): Buffer {
  const isKept = (byte: number): boolean => ![0, 9, 10, 11, 13, 32].includes(byte);
  return password.subarray(
    Math.max(0, password.findIndex(isKept)),
    password.findLastIndex(isKept) + 1,
  );
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const escapeHtml = replacing(/[&<>"]/g, (character) => ENTITIES[character] as string);
const addSlashes = replacing(/['"\\\0]/g, (character) =>
  character === '\0' ? '\\0' : `\\${character}`,
);
const plainLines = replacing(/\r\n?|\0/g, (found) => (found === '\0' ? '' : '\n'));

const stripSlashes = replacing(/\\.?/gs, (found) => (found === '\\0' ? '\0' : found.slice(1)));

const INVISION_ENTITIES: Record<string, string> = {
  ...ENTITIES,
  '<!': '&#60;&#33;',
  '-->': '--&#62;',
  '<script': '&#60;script',
  '\n': '<br />',
  $: '&#036;',
  '!': '&#33;',
  "'": '&#39;',
  '\\': '&#092;',
};
/** Invision's legacyEscape(). */
const escapeInvision = replacing(
  /<!(?=--)|-->|<script|[&<>"\n$!'\\]/gi,
  (found) => INVISION_ENTITIES[found.toLowerCase()] as string,
);

const ifText =
  (change: (text: string) => Buffer): Change =>
  (password) => {
    const text = utf8TextOf(password);
    return text === undefined ? password : change(text);
  };

/** What vBulletin's script sends: no spaces around it, Latin-1, and `&#N;` for each other UTF-16 unit. */
const asVbulletinScript = ifText((text) =>
  Buffer.from(
    text
      .slice(Math.max(0, text.search(/[^ ]/)), text.search(/(?<! ) *$/))
      .replace(/[\u0100-\uffff]/g, (unit) => `&#${unit.charCodeAt(0)};`),
    'latin1',
  ),
);

const asLatin1 = ifText((text) =>
  Buffer.from(text, /[\u0100-\uffff]/.test(text) ? 'utf8' : 'latin1'),
);

/** .NET's String.Trim(). */
// Not in a literal, whose Unicode tables would be loaded at every start.
const WHITE = '\\p{White_Space}';
const trimUnicode = ifText((text) =>
  Buffer.from(text.replace(new RegExp(`^${WHITE}+|(?<!${WHITE})${WHITE}+$`, 'gu'), '')),
);

const NORMALIZERS: Record<Normalization, Change> = {
  trim,
  'trim-nfc': (password) => normalized(trim(password), 'NFC'),
  nfkc: (password) => normalized(password, 'NFKC'),
};

interface System {
  normalization?: Normalization;
  /** What it may have hashed. The text as typed is tried first, since other systems share formats. */
  hashes: Change[];
  /** Finds what its escaping writes. A text with that may be the escaped form of the real password. */
  escapes?: RegExp;
  /** The characters that it changes, for a test password to hold. */
  changes?: string;
  /** Whether it drops more of this password than its normalization does. */
  dropsMore?(password: Buffer): boolean;
}

const HTML_ESCAPES = /&(?:amp|lt|gt|quot);/;

const SYSTEMS = {
  // Its forms add slashes to all input. A password set by code has none.
  wordpress: {
    normalization: 'trim',
    hashes: [(password) => trim(addSlashes(password)), trim],
    escapes: /\\['"\\0]/,
    changes: `' " \\`,
  },
  phpbb: {
    normalization: 'trim-nfc',
    hashes: [(password) => normalized(escapeHtml(trim(plainLines(password))), 'NFC')],
    escapes: HTML_ESCAPES,
    changes: '& < > "',
    dropsMore: (password) => !trim(plainLines(password)).equals(trim(password)),
  },
  drupal: { normalization: 'trim', hashes: [trim] },
  opencart: {
    normalization: 'trim',
    hashes: [escapeHtml, (password) => escapeHtml(trim(password))],
    escapes: HTML_ESCAPES,
    changes: '& < > "',
  },
  invision: {
    hashes: [escapeInvision],
    escapes: /&(?:amp|lt|gt|quot|#\d+);|<br \/>/,
    changes: `& ! $ < > " ' \\`,
  },
  // These two change nothing, but their oldest formats look alike.
  django: { hashes: [] },
  werkzeug: { hashes: [] },
} satisfies Record<string, System>;

/** No other system shares their formats, so a preset names them and a policy's `origin` does not. */
const PRESET_SYSTEMS = {
  // An account from phpBB 2, which added slashes and had no UTF-8, cannot be told from a later one.
  phpbb2: {
    ...SYSTEMS.phpbb,
    hashes: [...SYSTEMS.phpbb.hashes, addSlashes, (password) => asLatin1(addSlashes(password))],
    // The MD5 of a password opens such a hash too, and must never be taken for the password.
    escapes: /&(?:amp|lt|gt|quot);|\\['"\\0]|^[0-9a-f]{32}$/,
  },
  // Without JavaScript, the server hashes the trimmed text itself.
  vbulletin: { normalization: 'trim', hashes: [asVbulletinScript, trim], escapes: /&#\d+;/ },
  prestashop: {
    normalization: 'trim',
    hashes: [(password) => trim(stripSlashes(password))],
    dropsMore: (password) => password.includes('\\'),
  },
  'aspnet-membership': {
    normalization: 'trim',
    hashes: [trimUnicode],
    dropsMore: (password) => !trimUnicode(trim(password)).equals(trim(password)),
  },
} satisfies Record<string, System>;

const ALL_SYSTEMS: Record<Exclude<Origin, Normalization>, System> = {
  ...SYSTEMS,
  ...PRESET_SYSTEMS,
};

/** A system that changed passwords before it hashed them. */
export type SystemName = keyof typeof SYSTEMS;
export const SYSTEM_NAMES = Object.keys(SYSTEMS) as SystemName[];

/** A system, or a normalization that is always applied. */
export type Origin = SystemName | keyof typeof PRESET_SYSTEMS | Normalization;
export const ORIGINS = [...Object.keys(ALL_SYSTEMS), ...NORMALIZATIONS] as Origin[];

const isNormalization = (origin: Origin): origin is Normalization => origin in NORMALIZERS;

export function normalizationOf(origin: Origin | undefined): Normalization | undefined {
  return origin === undefined || isNormalization(origin)
    ? origin
    : ALL_SYSTEMS[origin].normalization;
}

const systemOf = (origin: Origin | undefined): System | undefined =>
  origin === undefined || isNormalization(origin) ? undefined : ALL_SYSTEMS[origin];

export const charactersChangedBy = (origin: Origin): string[] =>
  systemOf(origin)?.changes?.split(' ') ?? [];

/** Whether the origin drops something from this password (or, without one, from any) that no normalization does. */
export function dropsMoreThanNormalization(origin: Origin | undefined, password?: Buffer): boolean {
  const dropsMore = systemOf(origin)?.dropsMore;
  return dropsMore !== undefined && (password === undefined || dropsMore(password));
}

/** Whether a password that opened a hash as `form`, and was not escaped on the way, looks escaped. */
export function looksEscaped(origin: Origin | undefined, password: Buffer, form: Buffer): boolean {
  const escapes = systemOf(origin)?.escapes;
  return form.length <= password.length && escapes?.test(password.toString('latin1')) === true;
}

/** It may share its memory with `password`. */
export function applyNormalization(normalization: Normalization, password: Buffer): Buffer {
  return NORMALIZERS[normalization](password);
}

/** Each text that may have been hashed for this password, once. They may share its memory. */
export function hashedForms(origin: Origin | undefined, password: Buffer): Buffer[] {
  if (origin === undefined) return [password];
  if (isNormalization(origin)) return [applyNormalization(origin, password)];
  const forms = [password, ...ALL_SYSTEMS[origin].hashes.map((change) => change(password))];
  return forms.filter((form, i) => forms.findIndex((other) => other.equals(form)) === i);
}

/**
 * The normalization that a new hash must keep, now that `form` of `password` has opened the old one. Somebody
 * who types no stray blank needs none; but nobody chooses how a keyboard composes an accent.
 */
export function normalizationToKeep(
  origin: Origin | undefined,
  password: Buffer,
  form: Buffer,
): Normalization | undefined {
  const normalization = normalizationOf(origin);
  if (normalization === undefined) return undefined;
  if (!applyNormalization(normalization, password).equals(password)) {
    // If the text opened it as it was typed, the hash was not made by that system after all.
    const wasNormalized = hashedForms(origin, applyNormalization(normalization, password)).some(
      (other) => other.equals(form),
    );
    return wasNormalized ? normalization : undefined;
  }
  return normalization !== 'trim' && !normalized(password, 'NFD').equals(password)
    ? normalization
    : undefined;
}
