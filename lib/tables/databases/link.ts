// One connection, which is made again when it breaks.
import { setTimeout as sleep } from 'node:timers/promises';
import { abortError } from '../../core/abort';
import { messageOf, SalternError } from '../../core/errors';

const PATIENCE_MILLISECONDS = 60_000;

/** How to reach one kind of database. */
export interface Connector<Connection> {
  /** `password` is what a prompt gave. */
  connect(
    location: string,
    options: { password?: string | undefined; isWriting: boolean },
  ): Promise<Connection>;
  /** What to add to the error of a connection that failed. */
  advice?(error: NodeJS.ErrnoException): string | undefined;
  /** 'passing' errors are worth trying again, on a new connection. */
  classify(error: NodeJS.ErrnoException): 'password' | 'passing' | undefined;
}

export interface LinkOptions {
  isWriting: boolean;
  signal?: AbortSignal | undefined;
  /** Asked once, if the server refuses whatever password the environment has. */
  askPassword?: (() => Promise<string>) | undefined;
}

export function databaseError(message: string): SalternError {
  return new SalternError('ERR_SALTERN_DATABASE', message);
}

export class Link<Connection extends { close(): Promise<void> }> {
  readonly #connector: Connector<Connection>;
  /** It may hold a password. */
  readonly location: string;
  readonly #options: LinkOptions;
  #password: string | undefined;
  #connection: Connection | undefined;
  #isClosed = false;
  /** Statements go one at a time. */
  #last: Promise<unknown> = Promise.resolve();

  constructor(connector: Connector<Connection>, location: string, options: LinkOptions) {
    this.#connector = connector;
    this.location = location;
    this.#options = options;
  }

  async open(): Promise<void> {
    try {
      await this.#connect();
    } catch (error) {
      const { askPassword } = this.#options;
      const needsPassword = this.#connector.classify(error as Error) === 'password';
      if (needsPassword && askPassword && this.#password === undefined) {
        this.#password = await askPassword();
        return this.open();
      }
      const advice = needsPassword
        ? 'the password comes from PGPASSWORD, ~/.pgpass, MYSQL_PWD, ~/.my.cnf, MONGODB_PASSWORD or a prompt'
        : this.#connector.advice?.(error as Error);
      throw this.#coded(error, 'cannot open the database', advice && `; ${advice}`);
    }
  }

  get connection(): Connection | undefined {
    return this.#connection;
  }

  /** It runs again if the connection breaks, so it must be safe to do twice. */
  run<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const result = this.#last.then(() => this.#patiently(work));
    this.#last = result.catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#last;
    await this.drop();
  }

  async #connect(): Promise<Connection> {
    this.#connection ??= await this.#connector.connect(this.location, {
      ...this.#options,
      password: this.#password,
    });
    return this.#connection;
  }

  protected async drop(): Promise<void> {
    const connection = this.#connection;
    this.#connection = undefined;
    await connection?.close().catch(() => {});
  }

  async #patiently<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const { signal } = this.#options;
    for (const start = Date.now(); ; await sleep(250)) {
      if (this.#isClosed) throw databaseError('the connection is lost');
      try {
        return await work(await this.#connect());
      } catch (error) {
        if (error instanceof SalternError || this.#connector.classify(error as Error) !== 'passing')
          throw this.#coded(error, 'the database refused');
        await this.drop();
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
