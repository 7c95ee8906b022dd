// An Auth.js credentials provider with Saltern, which saves each upgrade.
import Credentials from '@auth/core/providers/credentials';
import { Authenticator } from 'saltern/login';
import { type Database, replaceHash, SELECT_USERS, type User } from './database';
import { policy } from './policy';

export function passwordProvider(database: Database): ReturnType<typeof Credentials> {
  const authenticator = new Authenticator({
    policy,
    findUser: async (username) =>
      (await database.query<User>(`${SELECT_USERS} WHERE username = $1`, [username])).rows[0],
    onUpgrade: (user, newHash) => replaceHash(database, user, newHash),
  });
  return Credentials({
    credentials: { username: {}, password: { type: 'password' } },
    async authorize({ username, password }) {
      if (typeof username !== 'string' || typeof password !== 'string') return null;
      const user = await authenticator.login(username, password);
      // Auth.js hands this on to its callbacks, so the hash stays behind.
      return user ? { id: String(user.id), name: user.username } : null;
    },
  });
}
