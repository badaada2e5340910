// Decompresses the blocks of a zstd frame (RFC 8878) into memory that the caller provides.
import {
  DECODER_BYTES,
  HUFFMAN_TABLE,
  LITERAL_LENGTH_TABLE,
  LONGEST_CODE,
  MATCH_LENGTH_TABLE,
  MAX_BLOCK_BYTES,
  OFFSET_TABLE,
  RECENT_DISTANCES,
  TABLE_LOG,
} from './parts/zstd/layout';
import { literalCount, literalsStart, readLiterals } from './parts/zstd/literals';
import { appendLiterals, executeSequences, NOT_VALID, setOutputRange, TOO_LONG } from './parts/zstd/sequences';

const RAW: u32 = 0;
const RLE: u32 = 1;
const COMPRESSED: u32 = 2;
const HEADER_BYTES: usize = 3;

export function decoderBytes(): usize {
  return DECODER_BYTES;
}

export function beginFrame(decoder: usize): void {
  store<u32>(decoder, 1, RECENT_DISTANCES);
  store<u32>(decoder, 4, RECENT_DISTANCES + 4);
  store<u32>(decoder, 8, RECENT_DISTANCES + 8);
  store<u32>(decoder + HUFFMAN_TABLE, 0, LONGEST_CODE);
  store<i32>(decoder + LITERAL_LENGTH_TABLE, -1, TABLE_LOG);
  store<i32>(decoder + OFFSET_TABLE, -1, TABLE_LOG);
  store<i32>(decoder + MATCH_LENGTH_TABLE, -1, TABLE_LOG);
}

function appendRun(byte: u8, count: usize, out: usize, outEnd: usize): usize {
  if (count > outEnd - out) return TOO_LONG;
  memory.fill(out, byte, count);
  return out + count;
}

function appendCompressed(decoder: usize, start: usize, end: usize, out: usize, outEnd: usize): usize {
  const sequences = readLiterals(decoder, start, end, out, outEnd);
  if (sequences === 0) return NOT_VALID;
  return executeSequences(decoder, sequences, end, literalsStart, literalsStart + literalCount, out);
}

/**
 * Appends whole blocks to the frame's output, which is from `windowStart` to `outStart` so far. Returns the end of the
 * output: 0 if a block is not valid, and 1 if it would pass `outEnd`. It touches 128 bytes past both ranges.
 */
export function decompressBlocks(
  decoder: usize,
  start: usize,
  end: usize,
  windowStart: usize,
  outStart: usize,
  outEnd: usize,
): usize {
  setOutputRange(windowStart, outEnd);
  let out = outStart;
  for (let at = start; at < end && out > TOO_LONG; ) {
    const header = load<u32>(at) & 0xffffff;
    const type = (header >> 1) & 3;
    const size = usize(header >> 3);
    const content = at + HEADER_BYTES;
    at = content + (type === RLE ? 1 : size);
    if (type > COMPRESSED || size > MAX_BLOCK_BYTES || at > end) return NOT_VALID;
    if (type === RAW) out = appendLiterals(content, at, out);
    else if (type === RLE) out = appendRun(load<u8>(content), size, out, outEnd);
    else out = appendCompressed(decoder, content, at, out, outEnd);
  }
  return out;
}
