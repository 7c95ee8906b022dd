import { defineConfig } from 'vitest/config';

const FOLDERS = ['interop', 'native', 'package', 'platforms', 'databases', 'runtimes', 'soak'];
/** Each is a project, and has an npm script of its own. */
const SLOW = {
  ...Object.fromEntries(FOLDERS.map((name) => [name, `test/${name}/*.test.ts`])),
  detect: 'test/detect/*.slow.test.ts',
};

export default defineConfig({
  test: {
    projects: [
      // The same tests, on each back end.
      ...Object.entries({ unit: 'native', wasm: 'wasm' }).map(([name, backend]) => ({
        test: {
          name,
          env: { SALTERN_BACKEND: backend },
          include: ['test/**/*.test.ts'],
          exclude: Object.values(SLOW),
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      })),
      ...Object.entries(SLOW).map(([name, files]) => ({
        test: {
          name,
          include: [files],
          testTimeout: 900_000,
          hookTimeout: 900_000,
        },
      })),
    ],
  },
});
