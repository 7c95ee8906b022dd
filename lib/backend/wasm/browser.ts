// WebAssembly in a browser: one queue, served in slices between the page's other work.
import type { Backend } from '../interface';
import { wasmBackend } from '.';

/** A browser holds a nested timer back for 4 ms, so this uses its own scheduler where there is one. */
function later(task: () => void): void {
  const { scheduler } = globalThis as { scheduler?: { postTask?(task: () => void): unknown } };
  if (scheduler?.postTask) scheduler.postTask(task);
  else setTimeout(task, 0);
}

export default function browserBackend(module: () => WebAssembly.Module): Backend {
  return wasmBackend({
    module,
    later,
    inBackground(task, ms) {
      const timer = setTimeout(task, ms);
      return () => clearTimeout(timer);
    },
    memory: { budget: 2 ** 26, ceiling: Number.POSITIVE_INFINITY },
  });
}
