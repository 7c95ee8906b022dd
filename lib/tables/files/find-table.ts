// A first pass over a file of several tables, to find the one that holds hashes.
import {
  COLUMN_ROWS,
  hashTest,
  likeliestTable,
  likelihood,
  namedTable,
  tablesNamed,
  type Wishes,
} from '../columns';
import { reportProgress, type Watched } from '../progress';
import { serviceOf } from './hosted';
import type { Input } from './input';
import { columnsOrService, type Layout } from './layout';
import { rowsOf } from './rows';
import type { OpenDocument, Row } from './syntax';
import { TextReader } from './text-reader';

/** Of a table without a hash, this many rows are looked at. */
const MAX_LOOKED_AT = 20_000;
const MAX_CELL_CHARACTERS = 2100;
/** Beyond these, rows are kept only of tables that may hold hashes. */
const MAX_SAMPLED_TABLES = 50;

interface Sampled {
  rows: Row[];
  seen: number;
  score: number;
}

/** A copy, since a slice would keep its whole chunk of the file in memory. */
const detached = (cell: string | undefined): string | undefined =>
  cell && Buffer.from(cell.slice(0, MAX_CELL_CHARACTERS)).toString();

export async function findTable(
  input: Input,
  open: OpenDocument,
  given: Wishes & Watched,
): Promise<Layout> {
  const wishes = { ...given, table: given.table ?? given.detected?.table };
  const looksLikeHash = hashTest(wishes.policy);
  const samples = new Map<string, Sampled>();
  const isFull = ({ score, rows, seen }: Sampled): boolean =>
    score === 2 ? rows.length >= COLUMN_ROWS : seen >= MAX_LOOKED_AT;
  const isNamed = (table: string): boolean =>
    wishes.table === undefined || tablesNamed(wishes.table, [table]).length > 0;
  const syntax = open((table) => {
    const sample = samples.get(table);
    return sample ? !isFull(sample) : isNamed(table);
  });

  for await (const rows of rowsOf(
    await TextReader.open(input.read()),
    syntax,
    '\n',
    (row) => row,
  )) {
    for (const table of new Set(rows.flatMap((row) => row.table ?? []))) {
      const own = rows.filter((row) => row.table === table);
      const names = syntax.tables.get(table) ?? [];
      const sample = samples.get(table) ?? { rows: [], seen: 0, score: -1 };
      const score = serviceOf(names) ? 2 : likelihood(own, names, looksLikeHash);
      if (score > sample.score) Object.assign(sample, { rows: [], score });
      sample.seen += own.length;
      if (
        score === sample.score &&
        sample.rows.length < COLUMN_ROWS &&
        (score > 0 || samples.size < MAX_SAMPLED_TABLES)
      )
        sample.rows.push(...own.map(({ cells }) => ({ raw: '', cells: cells.map(detached) })));
      samples.set(table, sample);
    }
    reportProgress(wishes, { rows: 0, wrapped: 0, resumed: 0, fraction: undefined });
    // No other table can follow one that is the whole document, or rival one that is named exactly.
    const chosen = samples.get(wishes.table ?? 'top');
    if (input.isHoldingEnough || (chosen && isFull(chosen))) break;
  }

  const table =
    wishes.table === undefined
      ? likeliestTable(new Map([...samples].map(([name, { score }]) => [name, score])))
      : namedTable(wishes.table, [...syntax.tables.keys()]);
  const columns = columnsOrService(
    samples.get(table)?.rows ?? [],
    syntax.tables.get(table) ?? [],
    wishes,
  );
  return {
    ...columns,
    syntax: open((each) => each === table),
    table,
    names: [],
    preamble: 0,
    width: undefined,
  };
}
