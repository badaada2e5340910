// What a container or `ulimit -v` lets this process use. Node counts the host's cores whatever the CPU quota is.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

const MEGABYTE = 2 ** 20;
export const DEFAULT_MEMORY_BYTES = 192 * MEGABYTE;
/** The main thread, with the libraries that it may load. */
const BASE_BYTES = 128 * MEGABYTE;
const BYTES_PER_THREAD = 160 * MEGABYTE;
/** Address space is reserved far beyond what is used: by Node at its start, and for each thread's heap and code. */
const BASE_ADDRESS_BYTES = 2048 * MEGABYTE;
const ADDRESS_BYTES_PER_THREAD = 1024 * MEGABYTE;
/** Each WebAssembly memory reserves this share of the address space, as bin/relaunch.js sets, and at most 4 GB. */
const WASM_MEMORY_SHARE = 1 / 16;
const MAX_WASM_BYTES = 4096 * MEGABYTE;
/** How many WebAssembly memories to expect, counting the libraries' and outgrown ones that await garbage collection. */
const WASM_MEMORIES = { main: 4, perThread: 3 };

/** Infinity where there is no limit. */
export interface SystemLimits {
  readonly cpus: number;
  readonly memoryBytes: number;
  readonly addressBytes: number;
}

function readText(path: string): string {
  try {
    // Most of these files are absent, and an exception costs more than the check.
    return existsSync(path) ? readFileSync(path, 'latin1') : '';
  } catch {
    return '';
  }
}

/** No limit is written as `max`, as -1, or not at all. */
function asLimit(value: number): number {
  return value > 0 ? value : Number.POSITIVE_INFINITY;
}

/** The folders of the process's cgroup and of those above it, whose limits hold too. */
function cgroupFolders(root: string, groups: string, mounts: string, controller: string): string[] {
  const memberships = [...groups.matchAll(/^\d+:([^:]*):(.*)$/gm)];
  const version1 = memberships.find(([, controllers]) => controllers.split(',').includes(controller));
  const membership = version1 ?? memberships.find(([, controllers]) => controllers === '');
  if (!membership) return [];
  for (const [, mountedGroup, mountPoint, type, options] of mounts.matchAll(
    /^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm,
  )) {
    const matches = version1 ? type === 'cgroup' && options.split(',').includes(controller) : type === 'cgroup2';
    if (!matches) continue;
    // A container may have only its own group mounted, while it is told the group's path on the host.
    const path = relative(mountedGroup, membership[2]);
    const folders = [join(root, mountPoint)];
    if (path.startsWith('..')) return folders;
    for (let part = path; part !== '' && part !== '.'; part = dirname(part)) folders.push(join(root, mountPoint, part));
    return folders;
  }
  return [];
}

function cpusOf(folder: string): number {
  const version2 = readText(join(folder, 'cpu.max'));
  const [quota, period] = version2
    ? version2.split(' ')
    : ['cpu.cfs_quota_us', 'cpu.cfs_period_us'].map((name) => readText(join(folder, name)));
  return asLimit(Number(quota) / Number(period));
}

function memoryOf(folder: string): number {
  const names = ['memory.max', 'memory.high', 'memory.limit_in_bytes'];
  return Math.min(...names.map((name) => asLimit(Number(readText(join(folder, name))))));
}

export function addressSpaceLimit(root = '/'): number {
  return asLimit(Number(/^Max address space +(\d+)/m.exec(readText(join(root, 'proc/self/limits')))?.[1]));
}

/** Under `ulimit -v` each WebAssembly memory reserves a sixteenth of the limit, so there is room for only a few. */
export function isAddressSpaceLimited(): boolean {
  return Number.isFinite(addressSpaceLimit());
}

/** `root` is the folder that holds `proc` and `sys`. */
export function readSystemLimits(root = '/'): SystemLimits {
  const groups = readText(join(root, 'proc/self/cgroup'));
  const mounts = readText(join(root, 'proc/self/mountinfo'));
  return {
    cpus: Math.min(...cgroupFolders(root, groups, mounts, 'cpu').map(cpusOf)),
    memoryBytes: Math.min(...cgroupFolders(root, groups, mounts, 'memory').map(memoryOf)),
    addressBytes: addressSpaceLimit(root),
  };
}

/** The default of `--memory`. */
export function defaultMemory(limits: SystemLimits): number {
  return Math.floor(Math.min(DEFAULT_MEMORY_BYTES, limits.memoryBytes / 4));
}

/** The default of `--threads`, on a host with so many cores and with this `--memory`. */
export function defaultThreads(limits: SystemLimits, cores: number, memoryBytes: number): number {
  const byMemory = (limits.memoryBytes - memoryBytes - BASE_BYTES) / BYTES_PER_THREAD;
  const wasmBytes = Math.min(MAX_WASM_BYTES, limits.addressBytes * WASM_MEMORY_SHARE);
  const spareAddresses = limits.addressBytes - BASE_ADDRESS_BYTES - WASM_MEMORIES.main * wasmBytes;
  const byAddresses = spareAddresses / (ADDRESS_BYTES_PER_THREAD + WASM_MEMORIES.perThread * wasmBytes);
  return Math.max(1, Math.floor(Math.min(cores, Math.ceil(limits.cpus), byMemory, byAddresses)));
}
