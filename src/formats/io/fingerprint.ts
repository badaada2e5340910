// Tells whether a file's content has changed, without holding a large one in memory.
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';

/** A file up to this size is its own fingerprint, so that a small run need not load a hash. */
const BLOCK_BYTES = 2 ** 20;

async function digestOf(path: string): Promise<Buffer> {
  const { default: xxhash } = await import('xxhash-wasm');
  const hash = (await xxhash()).create64();
  const block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
  const descriptor = openSync(path, 'r');
  try {
    for (let count = readSync(descriptor, block); count > 0; count = readSync(descriptor, block)) {
      hash.update(block.subarray(0, count));
    }
  } finally {
    closeSync(descriptor);
  }
  return Buffer.from(BigUint64Array.of(hash.digest()).buffer);
}

/** Equal for files of equal content, and empty for an empty one. Undefined for anything but a file that can be read. */
export async function fingerprintOf(path: string): Promise<Buffer | undefined> {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return undefined;
    return stats.size <= BLOCK_BYTES ? readFileSync(path) : await digestOf(path);
  } catch {
    return undefined;
  }
}
