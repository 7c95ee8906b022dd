import { isBytes } from '../../core/arguments';
import type { Request } from '../requests';

export function bytesIn(request: Request): Uint8Array[] {
  return Object.values(request).filter(isBytes);
}

/** Each of its arrays has a buffer of its own, which can be transferred. */
export function copyOf(request: Request): Request {
  const fields = Object.entries(request).map(([name, value]) => [
    name,
    isBytes(value) ? new Uint8Array(value) : value,
  ]);
  return Object.fromEntries(fields);
}

export function wipeRequest(request: Request): void {
  for (const bytes of bytesIn(request)) bytes.fill(0);
}
