import { toCallback } from '../core/callback';
import type { Authenticator } from './authenticator';

/**
 * The verify function for passport-local.
 * @example passport.use(new LocalStrategy(passportVerify(auth)));
 */
export function passportVerify<User extends object>(
  authenticator: Authenticator<User>,
): (
  username: string,
  password: string,
  done: (error: unknown, user?: User | false) => void,
) => void {
  return (username, password, done) => {
    // passport-local hands over whatever the body held.
    const user =
      typeof username === 'string'
        ? authenticator.login(username, password)
        : Promise.resolve(null);
    toCallback(
      user.then((found) => found ?? false),
      done,
      null,
    );
  };
}
