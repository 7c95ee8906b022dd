// `COLUMN=VALUE`, as --account and --where take it.
import { textOf } from '../core/arguments';
import { invalidArgument } from '../core/errors';

export interface Condition {
  column: string;
  /** Always a value, and never a part of a query. '' also stands for null. */
  value: string;
}

export function parseConditions(given: string | readonly string[] | undefined): Condition[] {
  return [given ?? []].flat().map((each) => {
    const [, column, value] = /^([^=]+)=(.*)$/s.exec(textOf(each, 'where')) ?? [];
    if (column !== undefined && value !== undefined) return { column, value };
    throw invalidArgument('--where must be COLUMN=VALUE, such as algorithm=sha1');
  });
}
