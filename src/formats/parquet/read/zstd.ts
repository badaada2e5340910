// Decompresses zstd pages, and verifies the checksums of their frames.
import xxhash from 'xxhash-wasm';
import { decompressZstdFrame } from '../../../runtime/kernels/zstd.ts';
import { concatArrays } from '../../../table/concat.ts';
import { check, WRONG_PAGE_SIZE } from './errors.ts';
import { framesOf, NOT_ZSTD } from './zstd-frames.ts';

/** The result has at most `size` bytes. */
export async function zstdDecompressor(): Promise<(page: Uint8Array, size: number) => Uint8Array> {
  const hashes = await xxhash();
  const checksumOf = (bytes: Uint8Array): number => Number(BigInt.asUintN(32, hashes.h64Raw(bytes)));
  return (page, size) => {
    check(size > 0, WRONG_PAGE_SIZE);
    const contents: Uint8Array[] = [];
    let bytesLeft = size;
    for (const { blocks, maxBytes, checksum } of framesOf(page)) {
      const content = decompressZstdFrame(blocks, Math.min(maxBytes, bytesLeft));
      check(content !== 'not valid', NOT_ZSTD);
      check(content !== 'too long', WRONG_PAGE_SIZE);
      check(checksum === undefined || checksum === checksumOf(content), NOT_ZSTD);
      contents.push(content);
      bytesLeft -= content.length;
    }
    return concatArrays<Uint8Array>(contents, Uint8Array);
  };
}
