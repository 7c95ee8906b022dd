// Audit and wrap a table of users where it lives: a file, a database, or the caller's own store.
export { SalternError } from '../core/errors';
export { type AuditOptions, type AuditReport, audit, type RowFinding, type Verdict } from './audit';
export type { Place, Problem } from './findings';
export type { Source, TableOptions } from './options';
export type { Store, StoreRow } from './store';
export type { Progress } from './tally';
export { type StoreWrapReport, type WrapOptions, type WrapReport, wrap } from './wrap';
