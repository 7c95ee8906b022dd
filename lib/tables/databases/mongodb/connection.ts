// From a mongodb:// URL to a connection.
import type * as Mongodb from 'mongodb';
import { findDriver, missingDriver } from '../driver';
import type { Connector } from '../link';

export interface Connection {
  client: Mongodb.MongoClient;
  database: Mongodb.Db;
  close(): Promise<void>;
}

const AUTHENTICATION_FAILED = 18;
/** The codes that the specification of retryable writes lists, with WriteConcernTimeout and CursorNotFound. */
const PASSING = [6, 7, 43, 64, 89, 91, 134, 189, 262, 9001, 10_107, 11_600, 11_602, 13_435, 13_436];

export const driver = (): typeof Mongodb =>
  findDriver<typeof Mongodb>('mongodb') ?? missingDriver('mongodb', 'MongoDB');

/** The driver takes a password from the URL before one from its options, even an empty one. */
function withPassword(url: string, prompted: string | undefined): string {
  const [, start, own] = /^([^/]*\/\/[^:@/]+)(?::([^@/]*))?@/.exec(url) ?? [];
  const password = prompted ?? (own ? undefined : process.env.MONGODB_PASSWORD);
  if (start === undefined || password === undefined) return url;
  return `${start}:${encodeURIComponent(password)}${url.slice(url.indexOf('@'))}`;
}

export const mongodb: Connector<Connection> = {
  async connect(url, { password }) {
    // These override the URL's: a write that a new primary drops would leave a weak hash counted as wrapped.
    const client = new (driver().MongoClient)(withPassword(url, password), {
      readPreference: 'primary',
      writeConcern: { w: 'majority', wtimeoutMS: 30_000 },
      enableUtf8Validation: false,
      ...(!/serverSelectionTimeoutMS/i.test(url) && { serverSelectionTimeoutMS: 15_000 }),
    });
    await client.connect().catch(async (error) => {
      await client.close();
      throw error;
    });
    return { client, database: client.db(), close: () => client.close() };
  },
  advice: ({ message }) =>
    /self.signed|unable to (?:verify|get)/.test(message)
      ? "add tlsCAFile=FILE to the URL, with the server's certificate or its authority's"
      : undefined,
  classify({ code, name, message }) {
    if (Number(code) === AUTHENTICATION_FAILED || /[Pp]assword (?:cannot|must)/.test(message))
      return 'password';
    const isLost = /Network|ServerSelection|PoolCleared|TopologyClosed|NotConnected/.test(name);
    return isLost || PASSING.includes(Number(code)) ? 'passing' : undefined;
  },
};
