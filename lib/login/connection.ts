// What the adapters learn from an HTTP request: who sent it, and whether they are still there.
import type { AsyncOptions } from '../core/abort';
import { hasCode } from '../core/errors';

interface Closable {
  destroyed?: boolean;
  writableEnded?: boolean;
  remoteAddress?: string;
  once?(event: 'close', listener: () => void): unknown;
  removeListener?(event: 'close', listener: () => void): unknown;
}

/** Any of these may be missing, as on a serverless host or in a test. */
export interface HttpRequest {
  ip?: unknown;
  socket?: Closable | null;
  res?: Closable | null;
}

/** The eight groups of an IPv6 address, or undefined for anything else. */
function groupsOf(address: string): number[] | undefined {
  try {
    // URL checks the address, and writes a dotted end in hex.
    const [head, tail = []] = new URL(`http://[${address}]`).hostname
      .slice(1, -1)
      .split('::')
      .map((half) => half.split(':').filter(Boolean)) as [string[], string[]?];
    const zeros = Array(8 - head.length - tail.length).fill('0');
    return [...head, ...zeros, ...tail].map((group) => Number.parseInt(group, 16));
  } catch {
    return undefined;
  }
}

/** One subscriber has a whole /64 of IPv6 addresses, so they count as one client. */
export function clientOfAddress(given: string): string {
  // Some proxies add the port, and a link-local address has a zone.
  const address = (/^\[(.*)\]/.exec(given)?.[1] ?? given.replace(/^([\d.]+):\d+$/, '$1')).replace(
    /%.*/,
    '',
  );
  const groups = address.includes(':') ? groupsOf(address) : undefined;
  if (groups === undefined) return address.slice(0, 64);
  const isIpv4 = groups.slice(0, 6).join() === '0,0,0,0,0,65535';
  if (isIpv4)
    return groups
      .slice(6)
      .flatMap((group) => [group >> 8, group & 255])
      .join('.');
  return `${groups
    .slice(0, 4)
    .map((group) => group.toString(16))
    .join(':')}::/64`;
}

/**
 * Runs a login for this request. If the client disconnects, the hash is stopped and the result is null:
 * nobody is left to answer, and a rejection would crash a server whose handler does not catch it.
 */
export async function forRequest<User>(
  request: HttpRequest,
  response: Closable | null | undefined,
  login: (options: AsyncOptions) => Promise<User | null>,
): Promise<User | null> {
  const address = request.ip ?? request.socket?.remoteAddress;
  const client = typeof address === 'string' ? clientOfAddress(address) : undefined;
  const controller = new AbortController();
  // A response also closes after it has been sent, and an application may log in after that.
  const leave = (): void => void (response?.writableEnded || controller.abort());
  const watched = response?.once ? response : request.socket;
  if (request.socket?.destroyed === true) leave();
  watched?.once?.('close', leave);
  try {
    return await login({ client, signal: controller.signal });
  } catch (error) {
    if (controller.signal.aborted && hasCode(error, 'ERR_SALTERN_ABORTED')) return null;
    throw error;
  } finally {
    watched?.removeListener?.('close', leave);
  }
}
