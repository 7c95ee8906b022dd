import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, succeed } from '../support/process';

it('passes the test suite that ships inside the bcrypt package', () => {
  const config = {
    rootDir: join(ROOT, 'node_modules', 'bcrypt'),
    transform: {},
    testPathIgnorePatterns: [],
    haste: { retainAllFiles: true },
    moduleNameMapper: {
      '^\\.\\./bcrypt$': join(ROOT, 'dist', 'index.js'),
      '^\\.\\./promises$': join(ROOT, 'dist', 'promises.js'),
    },
    // Should the mapping ever miss, the original's binary is not to be found either.
    setupFiles: [join(ROOT, 'test', 'support', 'hide-bcrypt.cjs')],
  };
  const output = succeed(
    process.execPath,
    [
      join(ROOT, 'node_modules/jest/bin/jest.js'),
      '--json',
      '--runInBand',
      '--config',
      JSON.stringify(config),
    ],
    {
      env: { TEST_TIMEOUT_SECONDS: '60' },
    },
  );
  expect(JSON.parse(output)).toMatchObject({ numPassedTests: 75, numTotalTests: 75 });
});
