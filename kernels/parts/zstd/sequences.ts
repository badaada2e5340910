// The sequences section of a zstd block (RFC 8878, sections 3.1.1.3.2 to 3.1.1.5). A sequence is some of the block's
// literals and then a match.
import { copyLiterals, copyMatch } from '../back-references';
import { endPosition, highestBits, peek, startPosition } from './bits';
import { NEXT_STATES, STATE_BITS } from './fse';
import {
  LITERAL_LENGTH_TABLE,
  MATCH_LENGTH_TABLE,
  OFFSET_TABLE,
  RECENT_DISTANCES,
  STATE_BYTES,
  TABLE_LOG,
} from './layout';
import { BASELINE, EXTRA_BITS, readSequenceTables } from './sequence-tables';

/** In place of the end of the output. No array starts at either address. */
export const NOT_VALID: usize = 0;
export const TOO_LONG: usize = 1;

/** An offset up to this names a recent distance. */
const MAX_REPEAT_CODE: u32 = 3;

/** The oldest output that a match may copy, and where the output must end. */
let windowStart: usize = 0;
let outLimit: usize = 0;

export function setOutputRange(start: usize, end: usize): void {
  windowStart = start;
  outLimit = end;
}

/** Returns the end of the output. */
export function appendLiterals(start: usize, end: usize, out: usize): usize {
  if (end - start > outLimit - out) return TOO_LONG;
  if (start !== out) memory.copy(out, start, end - start);
  return out + (end - start);
}

/** Turns an offset into a distance, and moves that to the front of the recent ones. */
function distanceOf(decoder: usize, offset: u32, literalLength: usize): usize {
  const recent = decoder + RECENT_DISTANCES;
  const latest = load<u32>(recent);
  // With no literals in between, the latest distance would have been part of the match before.
  const rank = offset - u32(literalLength > 0);
  let distance = offset - MAX_REPEAT_CODE;
  if (offset <= MAX_REPEAT_CODE) {
    if (rank === 0) return latest;
    distance = rank === MAX_REPEAT_CODE ? latest - 1 : load<u32>(recent + 4 * rank);
  }
  if (rank > 1) store<u32>(recent, load<u32>(recent, 4), 8);
  store<u32>(recent, latest, 4);
  store<u32>(recent, distance);
  return distance;
}

function firstState(table: usize, position: u64): usize {
  return table + STATE_BYTES * highestBits(peek(position), load<u32>(table, TABLE_LOG));
}

function nextState(table: usize, state: usize, word: u64): usize {
  const choice = inline.always(highestBits(word, load<u8>(state, STATE_BITS)));
  return table + STATE_BYTES * (load<u16>(state, NEXT_STATES) + choice);
}

function decodedValue(state: usize, word: u64): u32 {
  return load<u32>(state, BASELINE) + inline.always(highestBits(word, load<u8>(state, EXTRA_BITS)));
}

function decodeStream(
  decoder: usize,
  start: usize,
  end: usize,
  count: u32,
  literalsStart: usize,
  literalsEnd: usize,
  outStart: usize,
): usize {
  let position = startPosition(start, end);
  let literalState = firstState(decoder + LITERAL_LENGTH_TABLE, position);
  position -= load<u32>(decoder + LITERAL_LENGTH_TABLE, TABLE_LOG);
  let offsetState = firstState(decoder + OFFSET_TABLE, position);
  position -= load<u32>(decoder + OFFSET_TABLE, TABLE_LOG);
  let matchState = firstState(decoder + MATCH_LENGTH_TABLE, position);
  position -= load<u32>(decoder + MATCH_LENGTH_TABLE, TABLE_LOG);
  let literals = literalsStart;
  let out = outStart;
  for (let left = count; left > 0; left--) {
    let word = inline.always(peek(position));
    const offset = inline.always(decodedValue(offsetState, word));
    const offsetBits = u32(load<u8>(offsetState, EXTRA_BITS));
    const matchLength = usize(inline.always(decodedValue(matchState, word << offsetBits)));
    position -= offsetBits + load<u8>(matchState, EXTRA_BITS);

    word = inline.always(peek(position));
    const literalLength = usize(inline.always(decodedValue(literalState, word)));
    let bitsRead = u32(load<u8>(literalState, EXTRA_BITS));
    if (left > 1) {
      const literalBits = u32(load<u8>(literalState, STATE_BITS));
      const matchBits = u32(load<u8>(matchState, STATE_BITS));
      const lastBits = u32(load<u8>(offsetState, STATE_BITS));
      literalState = inline.always(nextState(decoder + LITERAL_LENGTH_TABLE, literalState, word << bitsRead));
      bitsRead += literalBits;
      matchState = inline.always(nextState(decoder + MATCH_LENGTH_TABLE, matchState, word << bitsRead));
      bitsRead += matchBits;
      offsetState = inline.always(nextState(decoder + OFFSET_TABLE, offsetState, word << bitsRead));
      bitsRead += lastBits;
    }
    position -= bitsRead;

    if (position < inline.always(endPosition(start)) || literalLength > literalsEnd - literals) return NOT_VALID;
    if (literalLength + matchLength > outLimit - out) return TOO_LONG;
    inline.always(copyLiterals(out, literals, literalLength));
    literals += literalLength;
    out += literalLength;
    const distance = inline.always(distanceOf(decoder, offset, literalLength));
    // A distance of 0 wraps around.
    if (distance - 1 >= out - windowStart) return NOT_VALID;
    inline.always(copyMatch(out, distance, matchLength));
    out += matchLength;
  }
  return position === endPosition(start) ? appendLiterals(literals, literalsEnd, out) : NOT_VALID;
}

/** Writes the block that the section from `start` to `end` makes of the literals. Returns the end of the output. */
export function executeSequences(
  decoder: usize,
  start: usize,
  end: usize,
  literalsStart: usize,
  literalsEnd: usize,
  out: usize,
): usize {
  let at = start;
  let count = u32(load<u8>(at++));
  if (count === 255) {
    count = 0x7f00 + load<u16>(at);
    at += 2;
  } else if (count >= 128) {
    count = ((count - 128) << 8) + load<u8>(at++);
  }
  if (count === 0) return at === end ? appendLiterals(literalsStart, literalsEnd, out) : NOT_VALID;
  const stream = readSequenceTables(decoder, at, end);
  return stream === 0 ? NOT_VALID : decodeStream(decoder, stream, end, count, literalsStart, literalsEnd, out);
}
