import { defineConfig } from 'vitest/config';

const SLOW = ['interop', 'native', 'package', 'platforms', 'postgres', 'soak'];

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: SLOW.map((name) => `test/${name}/**`),
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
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
