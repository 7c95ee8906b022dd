// A formula such as `md5(md5($pass).$salt)`, as a tree. Every node stands for some bytes.
import { DIGEST_BYTES, type DigestName } from '../../algorithms/digests';
import type { ScryptCosts } from '../../backend/requests';
import type { ChangeName } from './changes';

export type Variable = 'pass' | 'salt' | 'secret' | 'prev';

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
  | { kind: 'scrypt'; costs: ScryptCosts; length: number; of: Salted }
  | { kind: 'repeat'; count: number; of: [first: Formula, step: Formula] }
  | { kind: 'bcrypt' | 'argon2'; of: [password: Formula] | [password: Formula, secret: Formula] };

type Salted = [password: Formula, salt: Formula];

/** A digest is its raw bytes. Where text is wanted, the parser puts hex() around it. */
export function isDigest({ kind }: Formula): boolean {
  return ['digest', 'hmac', 'pbkdf2', 'scrypt', 'repeat', 'prev'].includes(kind);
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
