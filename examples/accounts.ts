// Sign-up and login, as the examples for Fastify, Hono and NestJS share them.

import { Authenticator } from 'saltern/login';
import type { AsyncOptions } from 'saltern/runtime';
import { type Database, replaceHash, SELECT_USERS, type User } from './database';
import { policy } from './policy';

export interface Credentials {
  username: string;
  password: string;
}

/** A request's body may be anything. */
export function isCredentials(body: unknown): body is Credentials {
  const { username, password } = Object(body);
  return [username, password].every(
    (text) => typeof text === 'string' && /^[^\0]{1,256}$/.test(text),
  );
}

export class Accounts {
  readonly #database: Database;
  readonly #auth: Authenticator<User>;

  constructor(database: Database) {
    this.#database = database;
    this.#auth = new Authenticator({
      policy,
      findUser: async (name) =>
        (await database.query<User>(`${SELECT_USERS} WHERE username = $1`, [name])).rows[0],
      onUpgrade: (user, newHash) => replaceHash(database, user, newHash),
    });
  }

  /** False if the name is taken. */
  async signUp({ username, password }: Credentials, options: AsyncOptions): Promise<boolean> {
    const { rows } = await this.#database.query(
      'INSERT INTO demo_users (username, password_hash) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING id',
      [username, await policy.hash(password, options)],
    );
    return rows.length === 1;
  }

  logIn({ username, password }: Credentials, options: AsyncOptions): Promise<User | null> {
    return this.#auth.login(username, password, options);
  }
}
