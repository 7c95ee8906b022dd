// The adapter for Express and Connect sessions.

import { checkFunction, checkObject } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import type { Password } from '../core/password';
import { NativePromise } from '../core/promise';
import type { Authenticator } from './authenticator';
import { type HttpRequest, whileConnected } from './connection';

type Id = string | number;

/** The options of {@link sessionLogin}. */
export interface SessionOptions<User> {
  /** Loads the user on each later request. */
  findById(id: string): User | null | undefined | PromiseLike<User | null | undefined>;
  /** What the session keeps. Default: `user.id`. */
  idOf?(user: User): Id;
  /** Also take credentials from the query string, which ends up in logs. Default false. */
  allowQuery?: boolean;
}

/** What the middleware adds to each request. */
export interface LoginRequest<User> {
  /** Null unless the session is logged in. */
  user: User | null;
  /**
   * Gives the user, or null, as also when the client has disconnected. It renews the session's id,
   * and drops all that the session held. Without arguments, it takes the first of `login`, `user`
   * and `username`, and of `password`, `passwd` and `pass`, from the body.
   * @param password The password.
   */
  login(who?: string | User, password?: Password): Promise<User | null>;
  /** Renews the session's id, and drops all that the session held. */
  logout(): Promise<void>;
}

interface Session {
  salternUserId?: string;
  regenerate(done: (error?: unknown) => void): unknown;
  save(done: (error?: unknown) => void): unknown;
}

interface Request extends HttpRequest {
  body?: unknown;
  query?: unknown;
  session?: Partial<Session>;
}

const NAME_FIELDS = ['login', 'user', 'username'];
const PASSWORD_FIELDS = ['password', 'passwd', 'pass'];

function firstOf(fields: string[], sources: unknown[]): unknown {
  return sources
    .flatMap((source) =>
      fields.map((field) => (source as Record<string, unknown> | null | undefined)?.[field]),
    )
    .find((value) => value !== undefined && value !== null && value !== '');
}

function sessionOf({ session }: Request): Session {
  if (session?.regenerate && session.save) return session as Session;
  throw invalidArgument(
    'the request has no session that can be renewed: put express-session before this middleware',
  );
}

function perform(session: Session, method: 'regenerate' | 'save'): Promise<void> {
  return new NativePromise((resolve, reject) =>
    session[method]((error) => (error ? reject(error) : resolve())),
  );
}

/**
 * A new session id defeats session fixation. All else in the session is dropped with the old id.
 */
async function renew(request: Request, userId: string | undefined): Promise<void> {
  await perform(sessionOf(request), 'regenerate');
  const fresh = sessionOf(request);
  if (userId === undefined) return;
  fresh.salternUserId = userId;
  await perform(fresh, 'save');
}

/**
 * Middleware that gives each request `user`, `login()` and `logout()`. It goes after
 * `express-session` and a body parser.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example app.use(sessionLogin(auth, { findById: (id) => users.byId(id) }));
 */
export function sessionLogin<User extends object>(
  authenticator: Authenticator<User>,
  options: SessionOptions<User>,
): (request: object, response: unknown, next: (error?: unknown) => void) => void {
  checkObject(options, 'sessionLogin()', ['findById', 'idOf', 'allowQuery']);
  checkFunction(options.findById, 'findById');

  function idOf(user: User): string {
    const id = options.idOf ? options.idOf(user) : (user as { id?: Id | null }).id;
    if (id === undefined || id === null)
      throw invalidArgument('the user has no `id`; say what to keep with the idOf option');
    return String(id);
  }

  async function attach(
    request: Request & LoginRequest<User>,
    response: HttpRequest['res'],
  ): Promise<void> {
    request.login = async (who, password) => {
      const sources = options.allowQuery ? [request.body, request.query] : [request.body];
      const name = who ?? firstOf(NAME_FIELDS, sources);
      if (who === undefined && typeof name !== 'string') return null;
      // The authenticator refuses any other type.
      const user = await whileConnected(request, response, (settings) =>
        authenticator.login(
          name as string | User,
          (password ?? firstOf(PASSWORD_FIELDS, sources)) as Password,
          settings,
        ),
      );
      if (user === null) return null;
      await renew(request, idOf(user));
      request.user = user;
      return user;
    };
    request.logout = async () => {
      request.user = null;
      await renew(request, undefined);
    };
    const id = sessionOf(request).salternUserId;
    request.user = (id !== undefined && (await options.findById(id))) || null;
  }

  return (request, response, next) => {
    attach(request as Request & LoginRequest<User>, response as HttpRequest['res']).then(
      () => next(),
      next,
    );
  };
}
