// A formula such as `md5(md5($pass).$salt)`, as a tree. Every node stands for some bytes.
import type { Argon2Input, Argon2Parameters } from '../../algorithms/argon2';
import { DIGEST_BYTES, type DigestName } from '../../algorithms/digests';
import type { ScryptParameters } from '../../backend/requests';
import type { ChangeName } from './changes';

export type Variable = 'pass' | 'salt' | 'salt2' | 'secret' | 'prev';

export type Formula =
  | { kind: 'text'; bytes: Buffer; of: [] }
  | { kind: Variable; of: [] }
  | { kind: 'join'; of: Formula[] }
  | { kind: ChangeName; of: [Formula] }
  | { kind: 'substr'; start: number; length: number; of: [Formula] }
  | { kind: 'if_longer'; length: number; of: [tested: Formula, instead: Formula] }
  | { kind: 'digest'; digest: DigestName; of: [Formula] }
  | { kind: 'hmac'; digest: DigestName; of: [key: Formula, message: Formula] }
  | { kind: 'pbkdf2'; digest: DigestName; count: number; length: number; of: Salted }
  | { kind: 'scrypt'; params: ScryptParameters; length: number; of: Salted }
  | { kind: 'repeat'; count: number; of: [first: Formula, step: Formula] }
  | {
      kind: 'argon2';
      type: Argon2Input['type'];
      params: Argon2Parameters;
      length: number;
      of: Salted;
    }
  | HashStep;

/** A password hash in a format that names itself. */
export type HashStep = {
  /** Its whole string, the digest as that writes it, or the digest as its scheme compares it. */
  gives: 'string' | 'digest' | 'bytes';
} & (
  | { kind: 'crypt'; of: [password: Formula, setting: Formula] }
  /** With the setting of the stored value. Only Argon2 takes a secret. */
  | { kind: 'stored'; format: string; of: [password: Formula] | [Formula, secret: Formula] }
);

export function isHashStep(formula: Formula): formula is HashStep {
  return formula.kind === 'crypt' || formula.kind === 'stored';
}

type Salted = [password: Formula, salt: Formula];

/** A digest is its raw bytes. Where text is wanted, the parser puts hex() around it. */
export function isDigest({ kind }: Formula): boolean {
  return ['digest', 'hmac', 'pbkdf2', 'scrypt', 'argon2', 'repeat', 'prev'].includes(kind);
}

export function nodesOf(formula: Formula): Formula[] {
  return [formula, ...formula.of.flatMap(nodesOf)];
}

export function uses(formula: Formula, variable: Variable): boolean {
  return formula.kind === variable || formula.of.some((part) => uses(part, variable));
}

/** NaN where it depends on the input. */
export function lengthOf(formula: Formula): number {
  switch (formula.kind) {
    case 'digest':
    case 'hmac':
      return DIGEST_BYTES[formula.digest];
    case 'pbkdf2':
    case 'scrypt':
    case 'argon2':
      return formula.length;
    case 'join':
      return formula.of.reduce((sum, part) => sum + lengthOf(part), 0);
    case 'substr':
      return Math.min(formula.length, lengthOf(formula.of[0]) - formula.start);
    case 'hex':
      return 2 * lengthOf(formula.of[0]);
    case 'base64':
      return 4 * Math.ceil(lengthOf(formula.of[0]) / 3);
    case 'repeat':
    case 'raw':
    case 'upper':
    case 'lower':
      return lengthOf(formula.of[0]);
    default:
      return Number.NaN;
  }
}
