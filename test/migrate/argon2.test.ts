import { expect, it } from 'vitest';
import { script } from '../support/process';
import { vectors } from '../support/vectors';

it('says what to install when nothing here computes Argon2', () => {
  const { hash } = vectors('hashes').find(({ scheme }) => scheme === 'argon2');
  const output = script(`
    delete require('node:crypto').argon2;
    const Module = require('node:module');
    const load = Module.prototype.require;
    Module.prototype.require = function (id) { return load.call(this, id === 'argon2' ? './absent' : id); };
    new (require('saltern/migrate').PasswordPolicy)().verify('x', '${hash}').catch((error) => console.log(error.code, error.message));`);
  expect(output).toMatch(/^ERR_SALTERN_MISSING_DEPENDENCY .*npm install argon2$/);
});
