// Loads the native Snappy module on first use.
import { createRequire } from 'node:module';
import { packageFile } from '../../package-files.ts';

interface NativeSnappy {
  compressSync(input: Uint8Array): Uint8Array;
}

/** Below this a page takes less time in JavaScript than the native module takes to load. */
export const SMALL_PAGE = 2048;

let loaded: NativeSnappy | null | undefined;

/** The native codec for a page of this size; null if the page is small, or this platform has no binary. */
export function nativeSnappyFor(pageBytes: number): NativeSnappy | null {
  if (pageBytes < SMALL_PAGE) return null;
  if (loaded !== undefined) return loaded;
  try {
    loaded = createRequire(packageFile('package.json'))('snappy') as NativeSnappy;
  } catch {
    loaded = null;
  }
  return loaded;
}
