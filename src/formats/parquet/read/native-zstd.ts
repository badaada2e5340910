// Loads the native zstd module on first use.
import { createRequire } from 'node:module';
import { packageFile } from '../../../package-files.ts';

interface NativeZstd {
  decodeSync(input: Uint8Array): Uint8Array;
}

/** Undefined if this platform has no binary. */
export function loadNativeZstd(): NativeZstd | undefined {
  try {
    const { Decoder } = createRequire(packageFile('package.json'))('@toondepauw/node-zstd') as {
      Decoder: new () => NativeZstd;
    };
    return new Decoder();
  } catch {
    return undefined;
  }
}
