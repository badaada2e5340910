// The literals section of a zstd block (RFC 8878, section 3.1.1.3.1).
import { decodeFourStreams, decodeOneStream } from './huffman-streams';
import { readHuffmanTable } from './huffman-table';
import { HUFFMAN_TABLE, LITERALS, LONGEST_CODE, MAX_BLOCK_BYTES, WEIGHT_TABLE } from './layout';

const RAW: u32 = 0;
const RLE: u32 = 1;
const WITH_NEW_TABLE: u32 = 2;

/** The literals of the latest section. */
export let literalsStart: usize = 0;
export let literalCount: usize = 0;

function readUncompressed(start: usize, end: usize, buffer: usize): usize {
  const header = load<u32>(start);
  const sizeFormat = (header >> 2) & 3;
  const headerBytes = (sizeFormat & 1) === 0 ? 1 : 2 + (sizeFormat >> 1);
  literalCount = (header & ((1 << (8 * headerBytes)) - 1)) >> (headerBytes === 1 ? 3 : 4);
  const content = start + headerBytes;
  const isRaw = (header & 3) === RAW;
  const next = content + (isRaw ? literalCount : 1);
  if (literalCount > MAX_BLOCK_BYTES || next > end) return 0;
  if (!isRaw) memory.fill(buffer, load<u8>(content), literalCount);
  literalsStart = isRaw ? content : buffer;
  return next;
}

/**
 * Returns where the section ends, or 0 if it is not valid. Coded literals that are the whole block go straight to `out`,
 * if they fit before `outEnd`.
 */
export function readLiterals(decoder: usize, start: usize, end: usize, out: usize, outEnd: usize): usize {
  const buffer = decoder + LITERALS;
  const header = load<u64>(start);
  const type = u32(header) & 3;
  if (type <= RLE) return readUncompressed(start, end, buffer);
  const sizeFormat = (u32(header) >> 2) & 3;
  const sizeBits = 6 + 4 * max(1, sizeFormat);
  const sizeMask: usize = (1 << sizeBits) - 1;
  literalCount = usize(header >> 4) & sizeMask;
  let streams = start + ((4 + 2 * sizeBits) >> 3);
  const next = streams + (usize(header >> (4 + sizeBits)) & sizeMask);
  if (literalCount > MAX_BLOCK_BYTES || next > end) return 0;
  const hasNoSequences = load<u8>(next) === 0;
  literalsStart = hasNoSequences && literalCount <= outEnd - out ? out : buffer;

  const table = decoder + HUFFMAN_TABLE;
  if (type === WITH_NEW_TABLE) streams = readHuffmanTable(streams, next, decoder + WEIGHT_TABLE, table);
  if (streams === 0 || load<u32>(table, LONGEST_CODE) === 0) return 0;
  const isValid =
    sizeFormat === 0
      ? decodeOneStream(streams, next, table, literalsStart, literalCount)
      : decodeFourStreams(streams, next, table, literalsStart, literalCount);
  return isValid ? next : 0;
}
