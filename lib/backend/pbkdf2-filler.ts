// A filler job on a PBKDF2 that is not Saltern's own, and so cannot be stopped part of the way.

/** It is run in this many pieces, so that it can end early. */
export const PIECES = 16;

/** Derives until what is left of the rounds would take no more than the time that was lent. */
export function fillInPieces<Key>(
  rounds: number,
  lentSeconds: number,
  derive: (rounds: number) => Key,
): Key {
  const start = performance.now();
  for (let done = 1; ; done++) {
    const key = derive(Math.ceil(rounds / PIECES));
    const leftMs = ((performance.now() - start) / done) * (PIECES - done);
    if (leftMs <= 1000 * lentSeconds) return key;
  }
}
