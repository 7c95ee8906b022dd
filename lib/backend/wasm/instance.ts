// One instance of the module, as native/wasm exports it. Jobs are known by their addresses.
import { isBytes } from '../../core/arguments';
import { invalidArgument, outOfMemory, SalternError } from '../../core/errors';
import type { Request } from '../requests';

type Address = number;

interface Exports {
  memory: WebAssembly.Memory;
  _initialize(): void;
  open(): Address;
  close(job: Address): void;
  engineOf(job: Address): Address;
  lanesOf(job: Address): number;
  weightOf(job: Address): number;
  memoryOf(job: Address): number;
  progressOf(job: Address): number;
  secondsOf(job: Address): number;
  lend(job: Address, seconds: number): void;
  setLane(index: number, job: Address, inner: Address): void;
  advance(count: number): void;
  isDone(job: Address): number;
  collect(job: Address): number;
  kernels(): void;
  forceKernel(lanes: number): number;
  allocate(size: number): Address;
  release(memory: Address, size: number): void;
  equal(a: Address, b: Address, size: number): number;
  loadSubkeys(state: Address, subkeys: Address): void;
  readSubkeys(state: Address): void;
  transformBlock(state: Address, block: Address, decrypts: number): void;
}

export interface Forced {
  engine: string;
  kernel: string;
  lanes: number;
}

/** What a scheduler needs to know of a job. */
export interface Needs {
  /** Jobs of one queue can share lanes. */
  queue: string;
  lanes: number;
  memory: number;
}

/** From this size on, an instance's memory is worth giving back. */
export const LARGE_BYTES = 2 ** 22;

// Node makes this global at its first use, which must not be in a call that can be cut short.
const clock = performance;

export class Instance {
  readonly module: WebAssembly.Module;
  readonly exports: Exports;
  #fields: Record<string, unknown> = {};
  #given: Buffer | undefined;
  readonly #names = new Map<Address, string>();

  constructor(module: WebAssembly.Module) {
    const field = (name: Address): unknown => this.#fields[this.#name(name)];
    const bytesOf = (value: unknown): Uint8Array =>
      typeof value === 'string' ? Buffer.from(value) : (value as Uint8Array);
    const host = {
      fieldSize(name: Address, isText: number): number {
        const value = field(name);
        return (isText ? typeof value === 'string' : isAttached(value))
          ? bytesOf(value).length
          : -1;
      },
      copyField: (name: Address, to: Address) => this.view(to).set(bytesOf(field(name))),
      fieldNumber: (name: Address) => (typeof field(name) === 'number' ? field(name) : Number.NaN),
      give: (at: Address, size: number) => {
        this.#given = Buffer.alloc(size);
        this.#given.set(this.view(at, size));
      },
      now: () => clock.now(),
    };
    this.module = module;
    try {
      this.exports = new WebAssembly.Instance(module, { host }).exports as unknown as Exports;
    } catch (error) {
      // Each instance reserves gigabytes of address space, which a process may not be allowed.
      throw (error as Error).name === 'RangeError' ? outOfMemory() : error;
    }
    this.exports._initialize();
  }

  /** The bytes of its memory, which can grow but never shrink. */
  get size(): number {
    return this.exports.memory.buffer.byteLength;
  }

  /** For tests and benchmarks. False if there is no such kernel. */
  force({ engine, kernel, lanes }: Forced): boolean {
    return this.withFields({ engine, kernel }, () => this.exports.forceKernel(lanes)) !== 0;
  }

  /** Valid until the next call into the module, which may grow its memory. */
  view(at: Address, size?: number): Uint8Array {
    return new Uint8Array(this.exports.memory.buffer, at >>> 0, size);
  }

  /** The bytes that the last call handed over. */
  taken(): Buffer {
    const given = this.#given as Buffer;
    this.#given = undefined;
    return given;
  }

  /** Makes a call that reads these fields. They are copied, so that no getter runs inside it. */
  withFields<T>(fields: object, call: () => T): T {
    this.#fields = { ...fields };
    try {
      return call();
    } finally {
      this.#fields = {};
    }
  }

  /** The caller closes the job. */
  open(request: Request): Address {
    const job = this.withFields(request, this.exports.open);
    if (job === 0) throw invalidArgument(`${this.taken()} is of the wrong type or size`);
    if (this.exports.lanesOf(job) > 0) return job;
    const engine = this.#name(this.exports.engineOf(job));
    this.exports.close(job);
    throw new SalternError(
      'ERR_SALTERN_SELF_TEST_FAILED',
      `no ${engine} kernel gives its known answer: this module is damaged or miscompiled; reinstall saltern`,
    );
  }

  needsOf(request: Request): Needs {
    const { engineOf, weightOf, lanesOf, memoryOf, close } = this.exports;
    const job = this.open(request);
    const needs = {
      queue: `${this.#name(engineOf(job))} ${weightOf(job)}`,
      lanes: lanesOf(job),
      memory: memoryOf(job),
    };
    close(job);
    return needs;
  }

  /** Undefined until the job is done; then it is closed. Null means that memory ran out. */
  collect(job: Address): Buffer | null | undefined {
    if (!this.exports.collect(job)) return undefined;
    this.exports.close(job);
    const result = this.taken();
    return result.length > 0 ? result : null;
  }

  /** Lends a copy of the bytes to `use`, and wipes it afterwards. */
  withCopy<T>(bytes: Uint8Array, use: (at: Address) => T): T {
    const at = this.exports.allocate(bytes.length + 1);
    if (at === 0) throw outOfMemory();
    try {
      this.view(at).set(bytes);
      return use(at);
    } finally {
      this.exports.release(at, bytes.length);
    }
  }

  /** Names are constants of the module. */
  #name(at: Address): string {
    let name = this.#names.get(at);
    if (name === undefined) {
      const bytes = this.view(at);
      name = String.fromCharCode(...bytes.subarray(0, bytes.indexOf(0)));
      this.#names.set(at, name);
    }
    return name;
  }
}

/** A detached array looks empty, and must not pass for an empty password. */
export function isAttached(value: unknown): value is Uint8Array {
  try {
    return isBytes(value) && value.subarray(0, 0).length === 0;
  } catch {
    return false;
  }
}
