import { expect, it } from 'vitest';
import { parsePoolSize, quotaCores } from '../../lib/backend/machine';

it.each([
  [{}, Number.POSITIVE_INFINITY],
  [
    { '/proc/self/cgroup': '0::/\n', '/sys/fs/cgroup/cpu.max': 'max 100000\n' },
    Number.POSITIVE_INFINITY,
  ],
  [{ '/proc/self/cgroup': '0::/\n', '/sys/fs/cgroup/cpu.max': '150000 100000\n' }, 1.5],
  [
    {
      '/proc/self/cgroup': '0::/pod/app\n',
      '/sys/fs/cgroup/pod/app/cpu.max': '800000 100000',
      '/sys/fs/cgroup/pod/cpu.max': '200000 100000',
    },
    2,
  ],
  [
    {
      '/proc/self/cgroup': '5:cpuset:/x\n4:cpu,cpuacct:/docker/1\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': '300000\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
    },
    3,
  ],
  [
    {
      '/proc/self/cgroup': '4:cpu:/\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': '-1\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
    },
    Number.POSITIVE_INFINITY,
  ],
])('reads the CPU quota of %j', (files, cores) => {
  expect(quotaCores((path) => files[path])).toBe(cores);
});

it('reads UV_THREADPOOL_SIZE as libuv does', () => {
  expect([undefined, '', '0', 'many', '8', '8x', '5000', '-1'].map(parsePoolSize)).toEqual([
    4, 1, 1, 1, 8, 8, 1024, 1024,
  ]);
});
