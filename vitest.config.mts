import { defineConfig } from 'vitest/config';

const SLOW = [
  'interop',
  'native',
  'package',
  'platforms',
  'databases',
  'detect',
  'runtimes',
  'soak',
];

export default defineConfig({
  test: {
    projects: [
      // The same tests, on each back end.
      ...Object.entries({ unit: 'native', wasm: 'wasm' }).map(([name, backend]) => ({
        test: {
          name,
          env: { SALTERN_BACKEND: backend },
          include: ['test/**/*.test.ts'],
          exclude: SLOW.map((folder) => `test/${folder}/**`),
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      })),
      ...SLOW.map((name) => ({
        test: {
          name,
          include: [`test/${name}/*.test.ts`],
          testTimeout: 900_000,
          hookTimeout: 900_000,
        },
      })),
    ],
  },
});
