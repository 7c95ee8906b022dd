// The loops that take a task through its steps.
import { outOfMemory } from '../core/errors';
import { Job, type JobOwner } from './job';
import type { Request } from './requests';

/** A task of bcrypt jobs alone: it has no padding, awaits nothing else, and never goes to OpenSSL. */
export type BcryptTask<T> = Generator<Request & { kind: 'bcrypt' }, T, Buffer>;

export function performEach<Step, T>(
  task: Generator<Step, T, Buffer>,
  perform: (step: Step) => Buffer,
): T {
  let state = task.next();
  while (!state.done) {
    let result: Buffer;
    try {
      result = perform(state.value);
    } catch (error) {
      state = task.throw(error);
      continue;
    }
    state = task.next(result);
  }
  return state.value;
}

function queued(request: Request, isFollowUp: boolean): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const owner: JobOwner = {
      ended: (_job, result) => (result ? resolve(result) : reject(outOfMemory())),
      refused(job, error) {
        job.cancel('shed');
        reject(error);
      },
    };
    new Job(owner, request, isFollowUp);
  });
}

/**
 * runAsync() for a call that has no options. The bcrypt drop-in needs no more, and its cold start is
 * the shorter for leaving the rest out.
 */
export async function queueEach<T>(task: BcryptTask<T>): Promise<T> {
  let state = task.next();
  for (let isFollowUp = false; !state.done; isFollowUp = true) {
    let result: Buffer;
    try {
      result = await queued(state.value, isFollowUp);
    } catch (error) {
      state = task.throw(error);
      continue;
    }
    state = task.next(result);
  }
  return state.value;
}
