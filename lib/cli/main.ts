#!/usr/bin/env node
import { messageOf } from '../core/errors';
import { inert } from './terminal';

// Every failure must exit with 2: Node's own 1 would mean a wrong password.
function fail(error: unknown): never {
  const { code } = (error ?? {}) as NodeJS.ErrnoException;
  if (process.argv.includes('--json')) {
    process.stderr.write(
      `${inert(JSON.stringify({ error: { code, message: messageOf(error) } }))}\n`,
    );
  } else if (code !== 'EPIPE') {
    process.stderr.write(`saltern: ${inert(messageOf(error))}${code ? ` [${code}]` : ''}\n`);
  }
  process.exit(2);
}

// No stack is ever printed, and an audit makes an error for every damaged row.
Error.stackTraceLimit = 0;
process.on('uncaughtException', fail);
// Required after that, since loading the addon can fail too.
const { dispatch } = require('./dispatch') as typeof import('./dispatch');
dispatch(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
}, fail);
