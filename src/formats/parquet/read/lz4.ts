// Decompresses Parquet's two kinds of LZ4 page.
import { decompressBlock } from '../../../runtime/kernels/decompress.ts';
import { concatArrays } from '../../../table/concat.ts';
import { check } from './errors.ts';
import { viewOf } from './random-access-file.ts';

/** A byte of LZ4 stands for at most this many. */
const MAX_RATIO = 255;
/** Hadoop puts a block's size and its compressed size before it. */
const HADOOP_HEADER_BYTES = 8;

function isPossibleSize(input: Uint8Array, size: number): boolean {
  return size > 0 && size <= MAX_RATIO * input.length;
}

/** The codec LZ4_RAW. */
export function decompressRawLz4(input: Uint8Array, size: number): Uint8Array {
  check(isPossibleSize(input, size), 'a page has an impossible size');
  const output = decompressBlock('lz4', input, size);
  check(output, 'a page is not valid LZ4 of the size that its header gives');
  return output;
}

/** Undefined unless the input is Hadoop's blocks, of this size in all. */
function hadoopBlocks(input: Uint8Array, size: number): Uint8Array[] | undefined {
  const view = viewOf(input);
  const contents: Uint8Array[] = [];
  let bytesLeft = size;
  let at = 0;
  while (at + HADOOP_HEADER_BYTES < input.length) {
    const blockSize = view.getUint32(at);
    const start = at + HADOOP_HEADER_BYTES;
    at = start + view.getUint32(at + 4);
    const block = input.subarray(start, at);
    const fits = at <= input.length && blockSize <= bytesLeft && blockSize <= MAX_RATIO * block.length;
    const content = fits && decompressBlock('lz4', block, blockSize);
    if (!content) return undefined;
    contents.push(content);
    bytesLeft -= blockSize;
  }
  return at === input.length && bytesLeft === 0 ? contents : undefined;
}

/** The older codec LZ4, under whose name some writers put Hadoop's blocks, and others a raw one. */
export function decompressLz4(input: Uint8Array, size: number): Uint8Array {
  const contents = hadoopBlocks(input, size);
  return contents ? concatArrays<Uint8Array>(contents, Uint8Array) : decompressRawLz4(input, size);
}
