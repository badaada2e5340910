import { expect, test } from 'vitest';
import { defaultMemory, defaultThreads, readSystemLimits } from '../../src/runtime/system-limits.ts';
import { folderWith } from '../helpers.ts';

const MB = 2 ** 20;
const NONE = { cpus: Infinity, memoryBytes: Infinity, addressBytes: Infinity };
const limitsOf = (files) => readSystemLimits(folderWith(files).dir);
const version2 = (group, files) => ({
  'proc/self/cgroup': `0::${group}\n`,
  'proc/self/mountinfo': '30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n',
  ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`sys/fs/cgroup/${name}`, `${text}\n`])),
});
const version1 = (quota, memory) => ({
  'proc/self/cgroup': '5:cpuset:/\n4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n0::/\n',
  'proc/self/mountinfo': [
    '31 25 0:27 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw',
    '32 25 0:28 / /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset',
    '33 25 0:29 /docker/abc /sys/fs/cgroup/cpu,cpuacct ro master:9 - cgroup cgroup rw,cpu,cpuacct',
    '34 25 0:30 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory',
  ].join('\n'),
  'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': `${quota}\n`,
  'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000\n',
  'sys/fs/cgroup/memory/memory.limit_in_bytes': `${memory}\n`,
});

test.each([
  ['no cgroups', {}, {}],
  ['version 2 with no limit', version2('/', { 'cpu.max': 'max 100000', 'memory.max': 'max' }), {}],
  [
    'version 2 in a container',
    version2('/', { 'cpu.max': '150000 100000', 'memory.max': 512 * MB }),
    { cpus: 1.5, memoryBytes: 512 * MB },
  ],
  [
    'limits on a group above',
    version2('/pods/a', { 'pods/cpu.max': '200000 100000', 'pods/a/cpu.max': '800000 100000', 'pods/memory.high': MB }),
    { cpus: 2, memoryBytes: MB },
  ],
  ['files that make no sense', version2('/', { 'cpu.max': 'x', 'memory.max': '' }), {}],
  ['version 1 in a container', version1(50000, 1024 * MB), { cpus: 0.5, memoryBytes: 1024 * MB }],
  ['version 1 with no limit', version1(-1, '9223372036854771712'), { memoryBytes: 2 ** 63 - 4096 }],
  ['ulimit -v', { 'proc/self/limits': 'Max address space   4096   unlimited   bytes\n' }, { addressBytes: 4096 }],
])('%s', (_, files, expected) => {
  expect(limitsOf(files)).toEqual({ ...NONE, ...expected });
});

test.each([
  [{}, 64, 192],
  [{ cpus: 1.5 }, 2, 192],
  [{ cpus: 0.1 }, 1, 192],
  [{ cpus: 100 }, 64, 192],
  [{ memoryBytes: 1024 * MB }, 4, 192],
  [{ memoryBytes: 256 * MB }, 1, 64],
  [{ addressBytes: 8192 * MB }, 1, 192],
  [{ addressBytes: 16384 * MB }, 2, 192],
])('on 64 cores, %o gives %i threads and %i MB', (given, threads, megabytes) => {
  const limits = { ...NONE, ...given };
  expect(defaultMemory(limits)).toBe(megabytes * MB);
  expect(defaultThreads(limits, 64, megabytes * MB)).toBe(threads);
});
