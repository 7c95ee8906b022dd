// What the rules keep of each call.
import type { Link } from '../list';
import type { Client, Line } from './clients';
import type { KindLanes } from './lanes';
import type { Job, Operation } from './operation';
import type { Work } from './work';

/** What a request needs. */
export interface Demand {
  lanes: KindLanes;
  work: Work;
  memory: number;
}

export interface Ticket extends Demand {
  readonly operation: Operation;
  readonly client: Client<Ticket>;
  /** Its client had no other call, and had had no more than its share. */
  readonly isQuiet: boolean;
  readonly queuedAt: number;
  job: Job;
  waiting?: { line: Line<Ticket>; turn: Link<Ticket>; age: Link<Ticket> } | undefined;
  admittedAt: number;
  /** When its job should end. */
  endsAt: number;
  /** The work of its inner jobs. */
  innerMs: number;
  isKnownToRun: boolean;
}
