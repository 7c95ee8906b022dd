// Matches a stored value against a row of fields and fixed texts. A regular expression would do the
// same, but can take seconds where two fields of open length stand side by side.

export interface Piece {
  /** Undefined for fixed text. */
  field?: string;
  text?: string;
  least: number;
  most: number;
  /** It takes as few characters as it can, and not as many. */
  isLazy?: boolean;
  accepts?(text: string): boolean;
}

export const fixedText = (text: string): Piece => ({
  text,
  least: text.length,
  most: text.length,
  accepts: (found) => found === text,
});

/** Gives the function from a value to the text of each piece; null if the value does not match. */
export function matcherOf(pieces: readonly Piece[]): (value: string) => string[] | null {
  const after = (bound: 'least' | 'most'): number[] =>
    pieces.map((_, i) => pieces.slice(i + 1).reduce((sum, piece) => sum + piece[bound], 0));
  const [leastAfter, mostAfter] = [after('least'), after('most')];

  return (value) => {
    const texts: string[] = [];
    // No piece is tried twice at one place, which is what bounds the time.
    let failed: Set<number> | undefined;

    function matchFrom(index: number, start: number): boolean {
      const piece = pieces[index];
      if (piece === undefined) return true;
      const position = start * pieces.length + index;
      if (failed?.has(position)) return false;
      const left = value.length - start;
      const least = Math.max(piece.least, left - (mostAfter[index] as number));
      const most = Math.min(piece.most, left - (leastAfter[index] as number));
      for (let step = 0; step <= most - least; step++) {
        const end = start + (piece.isLazy ? least + step : most - step);
        if (failed?.has(end * pieces.length + index + 1)) continue;
        const text = value.slice(start, end);
        if (piece.accepts?.(text) === false || !matchFrom(index + 1, end)) continue;
        texts[index] = text;
        return true;
      }
      failed ??= new Set();
      failed.add(position);
      return false;
    }
    return matchFrom(0, 0) ? texts : null;
  };
}
