import { createHash } from 'node:crypto';
import { CLI, execute } from './process';

export const saltern = (args, options) => execute(process.execPath, [CLI, ...args], options);
export const md5 = (text) => createHash('md5').update(text).digest('hex');
export const CHEAP_FLAGS = ['--legacy', 'hex-md5', '--cost', '4'];
export const WRAPPED = /\$saltern\$v=1\$w=hex-md5\$n=16\$s=\$2b\$\d\d\$[./A-Za-z0-9]{53}/g;
