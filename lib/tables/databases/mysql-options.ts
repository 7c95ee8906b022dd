// From a mysql:// URL to mysql2's options. The driver itself passes over TLS settings that it does not know.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions, SslOptions } from 'mysql2/promise';
import { invalidArgument } from '../../core/errors';

const SSL_FILES = { sslca: 'ca', sslrootcert: 'ca', sslcert: 'cert', sslkey: 'key' } as const;

/** The `[client]` section of the file that the mysql command reads. */
function clientSettings(): Map<string, string> {
  const path = join(homedir(), '.my.cnf');
  const sections = existsSync(path) ? readFileSync(path, 'utf8').split(/^\s*(?=\[)/m) : [];
  const text = sections.filter((section) => section.startsWith('[client]')).join('\n');
  const pairs = text.matchAll(/^\s*(\w+)\s*=[ \t]*(?:"(.*)"|'(.*)'|([^\s#]*))/gm);
  return new Map([...pairs].map(([, name = '', ...values]) => [name, values.join('')]));
}

/** With `prefersTls`, a server that has no TLS is used without. */
type Options = ConnectionOptions & { prefersTls?: boolean };

function tlsOf(settings: Map<string, string>, isSocket: boolean): Options {
  const given = settings.get('ssl') ?? settings.get('tls') ?? settings.get('usessl');
  const mode = (settings.get('sslmode') ?? settings.get('sslaccept') ?? given)
    ?.toLowerCase()
    .replaceAll('-', '_');
  const files: SslOptions = {};
  for (const [name, value] of settings) {
    if (Object.hasOwn(SSL_FILES, name))
      files[SSL_FILES[name as keyof typeof SSL_FILES]] = readFileSync(value, 'utf8');
    else if (/ssl|tls/.test(name) && !/^(?:ssl|tls|usessl|sslmode|sslaccept)$/.test(name))
      throw invalidArgument(
        'the URL has a TLS setting that is not one of ssl-mode, ssl-ca, ssl-cert, ssl-key and ssl',
      );
  }
  if (given?.startsWith('{')) return { ssl: { ...files, ...JSON.parse(given) } };
  if (/^(?:disabled?|false|0)$/.test(mode ?? '')) return {};
  // As the mysql command does. Without TLS, a first login by caching_sha2_password needs the server's key.
  if (mode === undefined && Object.keys(files).length === 0)
    return isSocket ? {} : { ssl: { rejectUnauthorized: false }, prefersTls: true };
  if (/^(?:required?|prefer(?:red)?|skip_verify|accept_invalid_certs)$/.test(mode ?? ''))
    return {
      ssl: { ...files, rejectUnauthorized: files.ca !== undefined },
      prefersTls: /^prefer/.test(mode ?? ''),
    };
  if (!/^(?:verify_(?:ca|identity|full)|strict|true|1)$/.test(mode ?? 'true'))
    throw invalidArgument(
      'ssl-mode must be DISABLED, PREFERRED, REQUIRED, VERIFY_CA or VERIFY_IDENTITY',
    );
  return { ssl: { ...files, rejectUnauthorized: true, verifyIdentity: mode !== 'verify_ca' } };
}

export function mysqlOptions(location: string, prompted: string | undefined): Options {
  if (!URL.canParse(location))
    throw invalidArgument(
      'the URL is not valid; any / ? # or @ in a part of it must be written with %',
    );
  const url = new URL(location);
  const settings = new Map(
    [...url.searchParams].map(([name, value]) => [name.toLowerCase().replace(/[-_]/g, ''), value]),
  );
  const file = clientSettings();
  const socketPath = settings.get('socketpath') ?? settings.get('socket');
  return {
    host: decodeURIComponent(url.hostname).replace(/^\[|\]$/g, '') || 'localhost',
    port: Number(url.port || 3306),
    ...(socketPath && { socketPath }),
    user:
      decodeURIComponent(url.username) ||
      (settings.get('user') ?? file.get('user') ?? process.env.USER ?? ''),
    password:
      prompted ??
      (decodeURIComponent(url.password) ||
        (settings.get('password') ?? process.env.MYSQL_PWD ?? file.get('password') ?? '')),
    database: decodeURIComponent(url.pathname.slice(1)),
    ...tlsOf(settings, socketPath !== undefined),
  };
}
