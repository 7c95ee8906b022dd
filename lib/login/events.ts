// The diagnostics channel `saltern:login`.
import { channel } from '../backend';
import type { Trace } from '../backend/call';
import { hasCode } from '../core/errors';

/** What is published for each login() and checkPassword(). It has no name, client or secret. */
export interface LoginEvent {
  /** `accepted` and `remembered` are the successes. `failed` is a fault of the server. */
  outcome: 'accepted' | 'remembered' | 'refused' | 'shed' | 'aborted' | 'failed';
  /** Of the stored hash, before any upgrade. Null where there was none to read. */
  scheme: string | null;
  /** Whether onUpgrade saved a new hash. */
  upgraded: boolean;
  /** The time in the queue, and the rest of the time since the user was found. */
  waitMs: number;
  workMs: number;
}

/** What one login has come to so far. */
export interface LoginTrace extends Trace {
  isRemembered?: boolean;
  isUpgraded?: boolean;
  foundAt?: number;
}

const events = channel('saltern:login');

/** For a login that was shed before it began. */
export function publishShed(): void {
  if (!events.hasSubscribers) return;
  const event: LoginEvent = {
    outcome: 'shed',
    scheme: null,
    upgraded: false,
    waitMs: 0,
    workMs: 0,
  };
  events.publish(event);
}

/** `login` gets a trace to fill in only if there is a subscriber. */
export function observed<User>(
  login: (trace?: LoginTrace) => Promise<User | null>,
): Promise<User | null> {
  if (!events.hasSubscribers) return login();
  const trace: LoginTrace = { waitMs: 0, scheme: null };

  function publish(outcome: LoginEvent['outcome']): void {
    const { scheme, waitMs, foundAt, isUpgraded = false } = trace;
    const workMs = foundAt === undefined ? 0 : Math.max(0, performance.now() - foundAt - waitMs);
    events.publish({ outcome, scheme, upgraded: isUpgraded, waitMs, workMs } satisfies LoginEvent);
  }

  return login(trace).then(
    (user) => {
      publish(user === null ? 'refused' : trace.isRemembered ? 'remembered' : 'accepted');
      return user;
    },
    (error) => {
      if (hasCode(error, 'ERR_SALTERN_QUEUE_FULL')) publish('shed');
      else publish(hasCode(error, 'ERR_SALTERN_ABORTED') ? 'aborted' : 'failed');
      throw error;
    },
  );
}
