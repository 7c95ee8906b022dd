// Magento: `<hex digest>:<salt>`, and from version 2 a list of the steps taken, such as `:1` or
// `:0:1:3_32_2_67108864`. Each step hashes the hex of the one before.
import { argon2Demands, argon2Request } from '../algorithms/argon2';
import { digestOf, encodedDigest } from '../algorithms/digests';
import { type Task, wiping } from '../backend/task';
import { fromLosslessText, toLosslessText } from '../core/encodings';
import { malformed } from '../core/errors';
import { sumOfDemands } from '../core/limits';
import { checkDigestLength, countOf } from './common/fields';
import { takingSaltColumn } from './common/salt-column';
import { type Hasher, holdsAny, type Scheme } from './common/scheme';

const name = 'magento';
const SALT_AND_STEPS = /^[^:]*(?::(?:[012]|3_\d+_\d+_\d+)){0,8}$/;
/** libsodium's "interactive" costs. */
const FIXED_ARGON2 = '3_32_2_67108864';

type Step = Pick<Hasher, 'demands' | 'algorithm'> & {
  length: number;
  apply(text: Buffer): Task<Buffer> | Buffer;
};

function stepOfVersion(version: string, salt: Buffer): Step {
  if (version === '0' || version === '1') {
    const digest = version === '0' ? 'md5' : 'sha256';
    return { length: version === '0' ? 16 : 32, apply: (text) => digestOf(digest, salt, text) };
  }
  const [, bytes, passes, memory] = (version === '2' ? FIXED_ARGON2 : version).split('_');
  if (salt.length === 0) throw malformed(name, 'its salt is empty');
  const length = countOf(name, 'length', bytes, 16, 64);
  const params = {
    memoryCost: Math.floor(countOf(name, 'memory', memory, 8192, 2 ** 41) / 1024),
    timeCost: countOf(name, 'pass count', passes, 1, 2 ** 32 - 1),
    parallelism: 1,
  };
  // The salt is cut, or repeated, to libsodium's 16 bytes.
  const input = {
    ...params,
    type: 'argon2id',
    version: 19,
    salt: Buffer.alloc(16, salt),
    length,
  } as const;
  return {
    length,
    demands: argon2Demands(params),
    algorithm: { scheme: 'argon2', ...params },
    apply: (text) => wiping(argon2Request(text, input)),
  };
}

export const magento: Scheme = {
  name,
  split: takingSaltColumn((value, column) => {
    const [, hex = '', own] = /^((?:[0-9a-f]{2}){16,64})(?::(.*))?$/is.exec(value) ?? [];
    const columnText = column && toLosslessText(column);
    const setting = own ?? columnText;
    if (hex === '' || setting === undefined || !SALT_AND_STEPS.test(setting)) return null;
    return setting.includes(':') || hex.length === 32 || hex.length === 64
      ? { setting, digest: Buffer.from(hex, 'hex'), usesColumn: setting === columnText }
      : null;
  }),
  read(setting, digestLength) {
    const [salt = '', ...listed] = setting.split(':', 9);
    // Version 1 names no step: its Enterprise Edition used SHA-256, and the other MD5.
    const versions = listed.length > 0 ? listed : [digestLength === 16 ? '0' : '1'];
    const steps = versions.map((version) => stepOfVersion(version, fromLosslessText(salt)));
    checkDigestLength(name, digestLength, steps.at(-1)?.length);

    function* derive(password: Buffer): Task<Buffer> {
      let digest: Buffer | undefined;
      for (const step of steps) {
        const result = step.apply(digest ? encodedDigest(digest, 'hex') : password);
        digest = 'next' in result ? yield* result : result;
      }
      return digest as Buffer;
    }
    return {
      parameters: { steps: versions.join(':') },
      demands: sumOfDemands(steps.map(({ demands }) => demands)),
      algorithm: steps.at(-1)?.algorithm,
      obsolete: true,
      mayHaveMade: (text) => holdsAny(text, fromLosslessText(salt)),
      derive,
    };
  },
};
