// Names the files that are no table of text.
import { fileError } from '../file-error';

export const SQLITE = 'SQLite format 3\0';

const SIGNATURES: [RegExp, string][] = [
  [/^1f8b/, 'gzip inside gzip; unpack it once first'],
  [/^504b0[35]0[46]/, 'a zip archive or a spreadsheet; unpack it, or export it as CSV'],
  [/^d0cf11e0/, 'an Excel spreadsheet; export it as CSV'],
  [/^(?:fffe0000|0000feff)/, 'UTF-32 text; convert it to UTF-8'],
  [/^5047444d50/, 'a custom-format dump of PostgreSQL; pipe it in through `pg_restore -f -`'],
  [/^53514c69746520666f726d6174203300/, 'an SQLite database; give its path, unpacked'],
  [/^.{514}7573746172/, 'a tar archive; unpack it first'],
  [/^425a683.314159/, 'bzip2 data; pipe it in through bzcat'],
  [/^fd377a585a00/, 'xz data; pipe it in through xzcat'],
  [/^28b52ffd/, 'zstd data; pipe it in through zstdcat'],
  [/^377abcaf271c/, 'a 7z archive; unpack it first'],
  [/^255044462d/, 'a PDF document'],
  [/^5041523115/, 'a Parquet file; export it as CSV'],
  [/^(?:6de29981|.{4}0000..5f696400)/, 'BSON from mongodump; use mongoexport'],
  [
    /^(?:efbbbf)?3c(?:3f786d6c|21444f43|21646f63|68746d6c)/,
    'XML or HTML; export it as CSV or JSON',
  ],
];

export function refuseIfNotText(head: Buffer): void {
  const start = head.toString('hex', 0, 512);
  const what = SIGNATURES.find(([pattern]) => pattern.test(start))?.[1];
  if (what) throw fileError(`the input is ${what}`);
}
