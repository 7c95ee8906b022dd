// Asks the queue whether a login would be served, before anything is spent on looking up its user.
import { fillerRequest } from '../algorithms/filler';
import { queue } from '../backend';
import type { Request } from '../backend/requests';
import { noteShed } from '../backend/shedding';
import { type AsyncOptions, clientOf, signalOf } from '../core/abort';
import { hasCode } from '../core/errors';
import type { Password } from '../core/password';
import type { PasswordPolicy } from '../policy';
import { fingerprintOf, RememberedLogins, type RememberOptions } from './remember';

/** A login that has been let in. */
export interface Pass {
  /** Its user has been looked up, or cannot be. */
  arrive(): void;
  end(isRight: boolean): void;
}

export class Admission {
  readonly #policy: PasswordPolicy;
  #request: Request | undefined;
  /** With `remember`, a name and password that were right lately will need no hash. */
  readonly #lately: RememberedLogins | undefined;
  /** Nor will those that are being checked already, for the same client. */
  readonly #underWay = new Set<string>();

  constructor(policy: PasswordPolicy, remember: RememberOptions | undefined) {
    this.#policy = policy;
    this.#lately = remember && new RememberedLogins(remember);
  }

  /** Throws ERR_SALTERN_QUEUE_FULL if the login would be shed. */
  enter(name: string | undefined, password: Password, options: AsyncOptions | undefined): Pass {
    const client = clientOf(options);
    const lately = name === undefined ? undefined : this.#lately;
    const fingerprint = lately ? fingerprintOf(password, [name]) : '';
    const key = `${fingerprint} ${client}`;
    const isFirst = lately !== undefined && !this.#underWay.has(key);
    const needsHash = lately === undefined || (isFirst && !lately.find(fingerprint));
    const arrive = (needsHash && this.#expect(client, signalOf(options))) || (() => {});
    if (isFirst) this.#underWay.add(key);
    return {
      arrive,
      end: (isRight) => {
        arrive();
        if (isFirst) this.#underWay.delete(key);
        if (isRight) lately?.add(fingerprint, null);
      },
    };
  }

  #expect(client: string | undefined, signal: AbortSignal | undefined): (() => void) | undefined {
    // An application may give a policy of its own making, which need not have a target.
    this.#request ??= this.#policy.target && fillerRequest(this.#policy.target, 1, 0);
    try {
      return this.#request && queue.expect(client, this.#request);
    } catch (error) {
      if (hasCode(error, 'ERR_SALTERN_QUEUE_FULL')) noteShed(error, signal);
      throw error;
    }
  }
}
