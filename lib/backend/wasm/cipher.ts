// Blowfish ciphers. A key schedule is held outside the instance, and copied in for each call, so
// that the instance can be dropped at any time.
import { invalidArgument, SalternError } from '../../core/errors';
import type { Backend, CipherHandle } from '../interface';
import { type Instance, isAttached } from './instance';
import type { InstancePool } from './pool';

const STATE_BYTES = 4168;

/** Null once disposed of. */
const schedules = new WeakMap<CipherHandle, Uint8Array | null>();
const wiper =
  globalThis.FinalizationRegistry && new FinalizationRegistry<Uint8Array>((state) => state.fill(0));

function scheduleOf(handle: CipherHandle): Uint8Array | null {
  const schedule = schedules.get(handle);
  if (schedule === undefined) throw invalidArgument('handle must be a cipher');
  return schedule;
}

function sized(bytes: Uint8Array, name: string, length: number): Uint8Array {
  if (isAttached(bytes) && bytes.length === length) return bytes;
  throw invalidArgument(`${name} must be ${length} bytes`);
}

type Ciphers = Pick<
  Backend,
  'openCipher' | 'encryptBlock' | 'decryptBlock' | 'readSubkeys' | 'closeCipher'
>;

export function ciphers(pool: InstancePool): Ciphers {
  function withState(
    handle: CipherHandle,
    call: (instance: Instance, state: number) => void,
  ): Buffer {
    const schedule = scheduleOf(handle);
    if (schedule === null)
      throw new SalternError('ERR_SALTERN_DISPOSED', 'the cipher has been disposed of');
    return pool.borrow((instance) => {
      instance.withCopy(schedule, (state) => call(instance, state));
      return instance.taken();
    });
  }

  const transform = (decrypts: number) => (handle: CipherHandle, block: Uint8Array) =>
    withState(handle, (instance, state) =>
      instance.withCopy(sized(block, 'block', 8), (at) =>
        instance.exports.transformBlock(state, at, decrypts),
      ),
    );

  return {
    openCipher(subkeys) {
      const given =
        subkeys === null ? new Uint8Array(STATE_BYTES) : sized(subkeys, 'subkeys', STATE_BYTES);
      // Each word is read before it is written, so this can be done in place.
      const schedule = pool.borrow((instance) =>
        instance.withCopy(given, (at) => {
          instance.exports.loadSubkeys(at, subkeys === null ? 0 : at);
          return instance.view(at, STATE_BYTES).slice();
        }),
      );
      const handle = {} as CipherHandle;
      schedules.set(handle, schedule);
      wiper?.register(handle, schedule);
      return handle;
    },
    encryptBlock: transform(0),
    decryptBlock: transform(1),
    readSubkeys: (handle) =>
      withState(handle, (instance, state) => instance.exports.readSubkeys(state)),
    closeCipher(handle) {
      scheduleOf(handle)?.fill(0);
      schedules.set(handle, null);
    },
  };
}
