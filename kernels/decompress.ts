// Decompresses a block of LZ4 or of Snappy. Each returns whether the block is valid and has exactly `size` bytes.
import { decompressLz4 } from './parts/lz4';
import { decompressSnappy } from './parts/unsnappy';

export function lz4(start: usize, end: usize, out: usize, size: usize): bool {
  return decompressLz4(start, end, out, size);
}

export function snappy(start: usize, end: usize, out: usize, size: usize): bool {
  return decompressSnappy(start, end, out, size);
}
