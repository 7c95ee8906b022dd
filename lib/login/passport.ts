import type { AsyncOptions } from '../core/abort';
import { toCallback } from '../core/callback';
import type { Authenticator } from './authenticator';
import { type HttpRequest, whileConnected } from './connection';

type Done<User> = (error: unknown, user?: User | false) => void;
type Attempt<User> = [username: string, password: string, done: Done<User>];

export interface PassportVerify<User> {
  (request: object, username: string, password: string, done: Done<User>): void;
  (username: string, password: string, done: Done<User>): void;
}

/**
 * The verify function for passport-local. With `passReqToCallback`, clients take turns by their
 * addresses, and a hash stops when its client disconnects.
 * @param authenticator What checks the password.
 * @example passport.use(new LocalStrategy({ passReqToCallback: true }, passportVerify(auth)));
 */
export function passportVerify<User extends object>(
  authenticator: Authenticator<User>,
): PassportVerify<User> {
  return (...values: unknown[]) => {
    const request = typeof values[3] === 'function' ? (values.shift() as HttpRequest) : undefined;
    const [username, password, done] = values as Attempt<User>;
    // passport-local hands over whatever the body held.
    const login = async (options?: AsyncOptions): Promise<User | null> =>
      typeof username === 'string' ? authenticator.login(username, password, options) : null;
    const user = request ? whileConnected(request, request.res, login) : login();
    toCallback(
      user.then((found) => found ?? false),
      done,
      null,
    );
  };
}
