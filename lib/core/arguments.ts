// Checks of callers' arguments. No message repeats a string: any of them may be a misplaced
// password.
import { invalidArgument } from './errors';

export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

// Unlike instanceof, this getter knows the arrays of other realms, and cannot be deceived.
const typedArrayName = Object.getOwnPropertyDescriptor(
  Object.getPrototypeOf(Uint8Array.prototype),
  Symbol.toStringTag,
)?.get;

export function isBytes(value: unknown): value is Uint8Array {
  return typedArrayName?.call(value) === 'Uint8Array';
}

export function isTextOrBytes(value: unknown): value is string | Uint8Array {
  return typeof value === 'string' || isBytes(value);
}

/** A private copy of text (as UTF-8) or bytes. */
export function bytesOf(value: unknown, name: string): Buffer {
  if (typeof value === 'string') return Buffer.from(value);
  if (!isBytes(value)) {
    throw invalidArgument(`${name} must be a string or a Uint8Array, not ${kindOf(value)}`);
  }
  const copy = Buffer.allocUnsafe(value.length);
  try {
    copy.set(value);
  } catch {
    // Such an array looks empty, and must not pass for an empty password.
    throw invalidArgument(`${name} is a Uint8Array whose buffer has been detached`);
  }
  return copy;
}

export function sizedBytesOf(value: unknown, name: string, least: number, most = least): Buffer {
  const bytes = bytesOf(value, name);
  if (bytes.length >= least && bytes.length <= most) return bytes;
  bytes.fill(0);
  throw invalidArgument(
    `${name} must be ${least === most ? least : `${least} to ${most}`} bytes long`,
  );
}

export function integerOf(value: unknown, name: string, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most)
    return value;
  const found = typeof value === 'number' ? '' : `, not ${kindOf(value)}`;
  throw invalidArgument(`${name} must be an integer from ${least} to ${most}${found}`);
}

export function textOf(value: unknown, name: string): string {
  if (typeof value === 'string') return value;
  throw invalidArgument(`${name} must be a string, not ${kindOf(value)}`);
}

export function booleanOf(value: unknown, name: string): boolean {
  if (typeof value === 'boolean') return value;
  throw invalidArgument(`${name} must be true or false, not ${kindOf(value)}`);
}

export function choiceOf<T extends string>(value: unknown, name: string, choices: readonly T[]): T {
  const choice = choices.find((candidate) => candidate === value);
  if (choice !== undefined) return choice;
  throw invalidArgument(`${name} must be one of ${choices.join(', ')}`);
}

export function checkFunction(value: unknown, name: string): void {
  if (typeof value !== 'function')
    throw invalidArgument(`${name} must be a function, not ${kindOf(value)}`);
}

/** With `known`, a misspelt setting is refused rather than left at its default. */
export function checkObject(value: unknown, name: string, known?: readonly string[]): void {
  if (kindOf(value) !== 'an object')
    throw invalidArgument(`${name} must be an object, not ${kindOf(value)}`);
  const stray = known && Object.keys(value as object).find((key) => !known.includes(key));
  if (stray !== undefined) {
    throw invalidArgument(
      `${name} has no setting ${JSON.stringify(stray)}; it has ${known?.join(', ')}`,
    );
  }
}
