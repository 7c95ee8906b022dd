// One connection, which is made again when it breaks.
import { setTimeout as sleep } from 'node:timers/promises';
import { abortError } from '../../core/abort';
import { messageOf, SalternError } from '../../core/errors';
import type { Connection, Dialect, Query } from './dialect';

const PATIENCE_MILLISECONDS = 60_000;

export interface SessionOptions {
  isWriting: boolean;
  signal?: AbortSignal | undefined;
  /** Asked once, if the server refuses whatever password the environment has. */
  askPassword?: (() => Promise<string>) | undefined;
}

export function databaseError(message: string): SalternError {
  return new SalternError('ERR_SALTERN_DATABASE', message);
}

export class Session {
  readonly dialect: Dialect;
  /** It may hold a password. */
  readonly location: string;
  readonly #options: SessionOptions;
  #password: string | undefined;
  #connection: Connection | undefined;
  #isClosed = false;
  /** Statements go one at a time. */
  #last: Promise<unknown> = Promise.resolve();

  constructor(dialect: Dialect, location: string, options: SessionOptions) {
    this.dialect = dialect;
    this.location = location;
    this.#options = options;
  }

  async open(): Promise<void> {
    try {
      await this.#connect();
    } catch (error) {
      const { askPassword } = this.#options;
      const needsPassword = this.dialect.classify(error as Error) === 'password';
      if (needsPassword && askPassword && this.#password === undefined) {
        this.#password = await askPassword();
        return this.open();
      }
      const advice = needsPassword
        ? 'the password comes from PGPASSWORD, ~/.pgpass, MYSQL_PWD, ~/.my.cnf or a prompt'
        : this.dialect.advice?.(error as Error);
      throw this.#coded(error, 'cannot open the database', advice && `; ${advice}`);
    }
  }

  get isPooled(): boolean {
    return this.#connection?.isPooled === true;
  }

  readonly query: Query = (sql, values) => this.#inTurn((query) => query(sql, values));

  /** Commits if `body` returns, and rolls back if it throws. It runs again if the connection breaks. */
  transaction<T>(body: (query: Query) => Promise<T>): Promise<T> {
    return this.#inTurn(async (query) => {
      await query(this.dialect.begin);
      try {
        const result = await body(query);
        await query('COMMIT');
        return result;
      } catch (error) {
        await query('ROLLBACK').catch(() => this.#drop());
        throw error;
      }
    });
  }

  #inTurn<T>(work: (query: Query) => Promise<T>): Promise<T> {
    const result = this.#last.then(() => this.#patiently(work));
    this.#last = result.catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#last;
    await this.#drop();
  }

  async #connect(): Promise<Connection> {
    this.#connection ??= await this.dialect.connect(this.location, {
      ...this.#options,
      password: this.#password,
    });
    return this.#connection;
  }

  async #drop(): Promise<void> {
    const connection = this.#connection;
    this.#connection = undefined;
    await connection?.close().catch(() => {});
  }

  /** All the work here can safely be done twice. */
  async #patiently<T>(work: (query: Query) => Promise<T>): Promise<T> {
    const { signal } = this.#options;
    for (const start = Date.now(); ; await sleep(250)) {
      if (this.#isClosed) throw databaseError('the connection is lost');
      try {
        return await work((await this.#connect()).query);
      } catch (error) {
        if (error instanceof SalternError || this.dialect.classify(error as Error) !== 'passing')
          throw this.#coded(error, 'the database refused');
        await this.#drop();
        if (signal?.aborted) throw abortError(signal);
        if (Date.now() - start < PATIENCE_MILLISECONDS) continue;
        this.#isClosed = true;
        throw this.#coded(
          error,
          'the database does not answer',
          '; nothing is lost, and the same command carries on',
        );
      }
    }
  }

  /** The driver's error is left behind, since its other fields may hold the URL or a row. */
  #coded(error: unknown, what: string, hint = ''): SalternError {
    if (error instanceof SalternError) return error;
    const inUrl = /^[^/]*\/\/[^:/]*:(.+)@/.exec(this.location)?.[1];
    let message = messageOf(error) || String((error as NodeJS.ErrnoException).code);
    for (const secret of [inUrl, this.#password])
      if (secret) message = message.replaceAll(secret, '…');
    return databaseError(`${what}: ${message}${hint}`);
  }
}
