// Decodes the Huffman-coded streams of zstd's literals (RFC 8878, section 4.2.2).
import { SCRATCH } from '../scratch';
import { endPosition, peek, startPosition } from './bits';
import { HUFFMAN_BITS, LONGEST_CODE, MAX_BLOCK_BYTES, SYMBOLS } from './layout';

const JUMP_TABLE_BYTES: usize = 6;
/** A word has 57 bits to read, and one of them counts the others. */
const BITS_PER_WORD: usize = 56;

// Four streams are decoded with a copy of the table, and into buffers, at fixed addresses.
const TABLE: usize = SCRATCH;
const POSITIONS: usize = TABLE + LONGEST_CODE;
const BUFFERS: usize = POSITIONS + 64;
/** The odd size keeps the four out of each other's cache sets. */
const BUFFER_BYTES: usize = MAX_BLOCK_BYTES / 4 + 320;

/** The set bit moves up with each shift, so the trailing zeros count the bits that were read. */
function markedWord(position: u64): u64 {
  return inline.always(peek(position)) | 1;
}

/** Returns whether the stream that begins at `start` ends with the last symbol. */
function decodeRest(start: usize, from: u64, table: usize, outStart: usize, outEnd: usize): bool {
  let position = from;
  for (let out = outStart; out < outEnd; out++) {
    const entry = table + usize(peek(position) >> (64 - HUFFMAN_BITS));
    store<u8>(out, load<u8>(entry, SYMBOLS));
    position -= load<u8>(entry);
  }
  return position === endPosition(start);
}

export function decodeOneStream(start: usize, end: usize, table: usize, out: usize, count: usize): bool {
  return decodeRest(start, startPosition(start, end), table, out, out + count);
}

function nextSymbol(word: u64): u8 {
  return load<u8>(usize(word >> (64 - HUFFMAN_BITS)), TABLE + SYMBOLS);
}

function withoutNextCode(word: u64): u64 {
  return word << load<u8>(usize(word >> (64 - HUFFMAN_BITS)), TABLE);
}

/** A symbol waits for the one before it, so the streams take turns, and the processor works on all at once. */
function decodeWords(count: usize, symbolsPerWord: usize): void {
  for (let at: usize = 0; at < count; ) {
    let word0 = inline.always(markedWord(load<u64>(POSITIONS)));
    let word1 = inline.always(markedWord(load<u64>(POSITIONS + 8)));
    let word2 = inline.always(markedWord(load<u64>(POSITIONS + 16)));
    let word3 = inline.always(markedWord(load<u64>(POSITIONS + 24)));
    const end = at + symbolsPerWord;
    do {
      store<u8>(at, inline.always(nextSymbol(word0)), BUFFERS + 0 * BUFFER_BYTES);
      word0 = inline.always(withoutNextCode(word0));
      store<u8>(at, inline.always(nextSymbol(word1)), BUFFERS + 1 * BUFFER_BYTES);
      word1 = inline.always(withoutNextCode(word1));
      store<u8>(at, inline.always(nextSymbol(word2)), BUFFERS + 2 * BUFFER_BYTES);
      word2 = inline.always(withoutNextCode(word2));
      store<u8>(at, inline.always(nextSymbol(word3)), BUFFERS + 3 * BUFFER_BYTES);
      word3 = inline.always(withoutNextCode(word3));
    } while (++at < end);
    store<u64>(POSITIONS, load<u64>(POSITIONS) - ctz(word0));
    store<u64>(POSITIONS + 8, load<u64>(POSITIONS + 8) - ctz(word1));
    store<u64>(POSITIONS + 16, load<u64>(POSITIONS + 16) - ctz(word2));
    store<u64>(POSITIONS + 24, load<u64>(POSITIONS + 24) - ctz(word3));
  }
}

/** Where a stream starts, by the sizes in the jump table at `start`. */
function streamStart(start: usize, stream: usize): usize {
  let address = start + JUMP_TABLE_BYTES;
  for (let before: usize = 0; before < stream; before++) address += load<u16>(start + 2 * before);
  return address;
}

/** Each stream has a quarter of the symbols. A stream that is not valid is read on into the 64 KB before it. */
export function decodeFourStreams(start: usize, end: usize, table: usize, outStart: usize, count: usize): bool {
  const quarter = (count + 3) >> 2;
  if (quarter * 3 > count || streamStart(start, 3) > end) return false;
  for (let stream: usize = 0; stream < 4; stream++) {
    const streamEnd = stream < 3 ? streamStart(start, stream + 1) : end;
    store<u64>(POSITIONS + 8 * stream, startPosition(streamStart(start, stream), streamEnd));
  }
  const shortest = count - quarter * 3;
  const symbolsPerWord = BITS_PER_WORD / load<u32>(table, LONGEST_CODE);
  const decoded = shortest - (shortest % symbolsPerWord);
  memory.copy(TABLE, table, LONGEST_CODE);
  decodeWords(decoded, symbolsPerWord);
  for (let stream: usize = 0; stream < 4; stream++) {
    const out = outStart + stream * quarter;
    const outEnd = out + (stream < 3 ? quarter : shortest);
    memory.copy(out, BUFFERS + stream * BUFFER_BYTES, decoded);
    if (!decodeRest(streamStart(start, stream), load<u64>(POSITIONS + 8 * stream), table, out + decoded, outEnd))
      return false;
  }
  return true;
}
