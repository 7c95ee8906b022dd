// One JSON object on each line.
import { RecordColumns } from './json-record';
import { byLine, type Coded, type Syntax } from './syntax';

export function jsonLinesSyntax(newline: string, reader: Coded): Syntax {
  const columns = new RecordColumns(reader);
  return {
    name: 'jsonl',
    names: columns.names,
    parse: byLine(newline, (raw) => (raw.trim() === '' ? { raw, cells: [] } : columns.read(raw))),
    replace: (row, column, value) => columns.replace(row, column, value),
  };
}
