// Refuses to publish a set of binaries that is incomplete or older than the sources.
import { PREBUILDS, stateOf, TARGETS } from './support/manifest';

const REASONS = {
  missing: 'is missing',
  stale: 'was not built from these sources',
  host: "was built against this machine's libraries",
};

for (const file of Object.keys(TARGETS)) {
  const state = stateOf(file, process.argv[2] ?? PREBUILDS);
  if (state === 'portable') continue;
  console.error(`prebuilds/${file} ${REASONS[state]}; run: npm run prebuilds`);
  process.exitCode = 1;
}
