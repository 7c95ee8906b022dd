#!/usr/bin/env node
import { inert } from './terminal';

// Every failure must exit with 2: Node's own 1 would mean a wrong password.
function fail(error: unknown): never {
  const { code, message = String(error) } = (error ?? {}) as NodeJS.ErrnoException;
  if (process.argv.includes('--json')) {
    process.stderr.write(`${inert(JSON.stringify({ error: { code, message } }))}\n`);
  } else if (code !== 'EPIPE') {
    process.stderr.write(`saltern: ${inert(message)}${code ? ` [${code}]` : ''}\n`);
  }
  // As a shell reports a command that Ctrl-C ended.
  process.exit(code === 'ERR_SALTERN_ABORTED' ? 130 : 2);
}

// No stack is ever printed, and an audit makes an error for every damaged row.
Error.stackTraceLimit = 0;
process.on('uncaughtException', fail);
// Nothing else is imported before that, since choosing the back end can fail too.
import('./dispatch.js')
  .then(({ dispatch }) => dispatch(process.argv.slice(2)))
  .then((status) => {
    process.exitCode = status;
  }, fail);
