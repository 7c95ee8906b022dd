/**
 * Detect, audit, wrap and unwrap a table of users where it lives: a file, a database, or your own
 * store.
 * @module saltern/tables
 */
export { SalternError } from '../core/errors';
export { type AuditOptions, type AuditReport, audit, type RowFinding, type Verdict } from './audit';
export { detect, type TableDetected, type TableDetectOptions } from './detect';
export type { Place, Problem, SourceFacts } from './findings';
export type { Group } from './groups';
export type { Source, TableOptions } from './options';
export type { Progress } from './progress';
export type { Store, StoreRow } from './store';
export { type UnwrapOptions, type UnwrapReport, unwrap } from './unwrap';
export { type StoreWrapReport, type WrapOptions, type WrapReport, wrap } from './wrap';
