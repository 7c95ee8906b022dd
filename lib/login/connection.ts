// What the adapters learn from an HTTP request: who sent it, and whether they are still there.
import { whenShed } from '../backend/shedding';
import type { AsyncOptions } from '../core/abort';
import { checkObject, textOf } from '../core/arguments';
import { hasCode } from '../core/errors';

interface Closable {
  destroyed?: boolean;
  once?(event: 'close', listener: () => void): unknown;
  removeListener?(event: 'close', listener: () => void): unknown;
}

export interface HttpResponse extends Closable {
  req?: unknown;
  headersSent?: boolean;
  writableEnded?: boolean;
  setHeader?(name: string, value: string): unknown;
}

interface Socket extends Closable {
  remoteAddress?: string;
  /** The response that Node is writing to it. */
  _httpMessage?: HttpResponse | null;
}

/** Any of these may be missing, as on a serverless host or in a test. */
export interface HttpRequest {
  ip?: unknown;
  socket?: Socket | null;
  res?: HttpResponse | null;
  /** Fastify's wraps Node's. */
  raw?: HttpRequest;
  /** A web Request has this, and no socket. */
  signal?: AbortSignal;
}

/** The options of {@link forRequest}. */
export interface RequestOptions {
  /** The client's address, where the request does not have it, or has only a proxy's. */
  address?: string | null | undefined;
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

export function clientOfRequest(request: HttpRequest, given?: string | null): string | undefined {
  const address = given ?? request.ip ?? request.socket?.remoteAddress;
  return typeof address === 'string' ? clientOfAddress(address) : undefined;
}

// One listener for each socket, however many requests are pipelined on it. A response that waits for
// its turn there is not told when the socket closes.
const watchers = new WeakMap<Socket, Set<() => void>>();
/** For the requests whose response is not known, and which so cannot stop watching. */
const socketSignals = new WeakMap<Socket, AbortSignal>();

/** Gives the function that ends the watch. */
function onClose(socket: Socket, action: () => void): () => void {
  const actions = watchers.get(socket) ?? new Set();
  if (!watchers.has(socket)) {
    socket.once?.('close', () => {
      for (const each of actions) each();
    });
  }
  watchers.set(socket, actions.add(action));
  return () => void actions.delete(action);
}

function signalOfConnection(
  socket: Socket | null | undefined,
  response: HttpResponse | null | undefined,
): AbortSignal {
  const known = socket && !response && socketSignals.get(socket);
  if (known) return known;
  const controller = new AbortController();
  // A response also closes after it has been sent, and an application may log in after that.
  const leave = (): void => void (response?.writableEnded || controller.abort());
  if (socket?.destroyed === true) leave();
  if (response?.writableEnded) return controller.signal;
  const stopWatching = socket && onClose(socket, leave);
  response?.once?.('close', () => {
    stopWatching?.();
    leave();
  });
  if (socket && !response) socketSignals.set(socket, controller.signal);
  return controller.signal;
}

function optionsFor(
  request: HttpRequest,
  given: HttpResponse | null | undefined,
  address?: string | null,
): { client: string | undefined; signal: AbortSignal } {
  const client = clientOfRequest(request, address);
  const { socket } = request;
  if (!socket && request.signal) return { client, signal: request.signal };
  const current = socket?._httpMessage;
  const response = given ?? (current?.req === (request.raw ?? request) ? current : undefined);
  const signal = signalOfConnection(socket, response);
  // NestJS takes the status from an error, but not its headers.
  whenShed(signal, ({ headers = {} }) => {
    for (const [name, value] of Object.entries(headers))
      if (response?.headersSent === false) response.setHeader?.(name, value);
  });
  return { client, signal };
}

/**
 * The options for a call on behalf of an HTTP request: clients take turns by their addresses, an IPv6 one
 * by its /64, and the hash stops if the client disconnects.
 * @param request Node's, Express's, Koa's or Fastify's request, or a web `Request`.
 * @param options A web `Request` has no address, so give it here.
 * @throws ERR_SALTERN_INVALID_ARGUMENT if `request` is no object.
 * @example await auth.login(name, password, forRequest(request));
 */
export function forRequest(
  request: object,
  options: RequestOptions = {},
): { client: string | undefined; signal: AbortSignal } {
  checkObject(request, 'request');
  checkObject(options, 'forRequest()', ['address']);
  const address = options.address == null ? undefined : textOf(options.address, 'address');
  return optionsFor(request, (request as HttpRequest).res, address);
}

/**
 * Runs a login for this request. If the client disconnects, the hash is stopped and the result is null:
 * nobody is left to answer, and a rejection would crash a server whose handler does not catch it.
 */
export async function whileConnected<User>(
  request: HttpRequest,
  response: HttpResponse | null | undefined,
  login: (options: AsyncOptions) => Promise<User | null>,
): Promise<User | null> {
  const options = optionsFor(request, response);
  try {
    return await login(options);
  } catch (error) {
    if (options.signal.aborted && hasCode(error, 'ERR_SALTERN_ABORTED')) return null;
    throw error;
  }
}
