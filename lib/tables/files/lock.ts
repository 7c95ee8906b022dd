// Keeps two runs from writing one file. Node has no file locks, and a process id means nothing to
// another container or machine. So the holder of a lock file touches it as a sign of life, and checks
// before each write that it is still its own.
import { randomUUID } from 'node:crypto';
import { readFileSync, readlinkSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { orElse } from '../../backend/system';
import { fileError } from '../file-error';

const TOUCH_MILLISECONDS = 250;
/** Longer than the two seconds by which the coarsest file systems count. */
const SILENCE_MILLISECONDS = 4000;

const textIn = (path: string): string | undefined =>
  orElse(undefined, () => readFileSync(path, 'latin1'));

/** Process ids can be compared only where this is the same. */
function processSpace(): string {
  const boot = textIn('/proc/sys/kernel/random/boot_id');
  return [hostname(), boot?.trim(), orElse('', () => readlinkSync('/proc/self/ns/pid'))].join();
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
  // A process that was killed stays in the table until its parent asks.
  return !/^State:\s+Z/m.test(textIn(`/proc/${pid}/status`) ?? '');
}

async function isHeld(path: string, text: string): Promise<boolean> {
  // Earlier releases wrote only the id.
  const [id, space = processSpace()] = text.split('\n');
  const pid = Number(id);
  if (pid > 0 && pid !== process.pid && space === processSpace()) return isRunning(pid);
  const touched = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  const first = touched();
  for (let waited = 0; waited < SILENCE_MILLISECONDS; waited += TOUCH_MILLISECONDS) {
    await sleep(TOUCH_MILLISECONDS);
    if (touched() !== first) return touched() !== undefined;
  }
  return false;
}

export class Lock {
  readonly #path: string;
  readonly #text = [process.pid, processSpace(), randomUUID()].join('\n');
  readonly #timer: NodeJS.Timeout;

  private constructor(path: string) {
    this.#path = path;
    writeFileSync(path, this.#text, { flag: 'wx', mode: 0o600 });
    const touch = (): void => orElse(undefined, () => utimesSync(path, new Date(), new Date()));
    this.#timer = setInterval(touch, TOUCH_MILLISECONDS).unref();
  }

  static async take(path: string): Promise<Lock> {
    const text = textIn(path);
    if (text !== undefined && ((await isHeld(path, text)) || (textIn(path) ?? text) !== text))
      throw fileError(
        `process ${Number.parseInt(text, 10)} is writing this output already; if it is not saltern, delete ${path}`,
      );
    if (text !== undefined) rmSync(path, { force: true });
    return new Lock(path);
  }

  /** Throws if another run has taken the lock, as it may while this one is suspended. */
  check(): void {
    if (textIn(this.#path) !== this.#text)
      throw fileError(`another run has taken over ${this.#path}`);
  }

  /** Runs `tidy` first, unless the files are another run's by now. */
  release(tidy?: () => void): void {
    clearInterval(this.#timer);
    if (textIn(this.#path) !== this.#text) return;
    tidy?.();
    rmSync(this.#path, { force: true });
  }
}
