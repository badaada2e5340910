// Text to tokens, and tokens to hashes and term counts.
import type { Borrowed, Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { TokensKernel } from '../kernel-bindings.ts';
import type { ByteRanges } from './text.ts';

const kernel = new TokensKernel(arena);

const KEY_BYTES = 16;
/** The radix sort's histogram of 2^11 digits. */
const HISTOGRAM_BYTES = 2 ** 13;

/** What `classifyTokens` says of a token. The caller must look an undecided one up itself. */
export const TokenClass = { NotListed: 0, Listed: 1, Undecided: 2 } as const;

/** Row r has the tokens from `offsets[r]` up to `offsets[r + 1]`, as ranges of the input's bytes. */
export interface TokenLists {
  readonly offsets: Borrowed<Int32Array>;
  readonly starts: Borrowed<Int32Array>;
  readonly ends: Borrowed<Int32Array>;
}

/** A hash table of 2^bits keys, each the first 15 bytes of a word and its length. */
export interface WordTable {
  readonly keys: Owned<Uint8Array>;
  readonly bits: number;
}

/** The bytes with ASCII letters in lower case, and the rows that have other than ASCII, which need more than that. */
export function lowerAscii({ bytes, starts, ends }: ByteRanges): {
  bytes: Borrowed<Uint8Array>;
  nonAsciiRows: Owned<Int32Array>;
} {
  const rows = starts.length;
  arena.beginFrame();
  const out = arena.alloc(bytes.length);
  const rowsAt = arena.alloc(4 * rows);
  kernel.lowerAscii(arena.addressOf(bytes), bytes.length, out);
  const count = kernel.findNonAsciiRows(out, arena.addressOf(starts), arena.addressOf(ends), rows, rowsAt);
  return { bytes: arena.borrow(Uint8Array, out, bytes.length), nonAsciiRows: arena.copyOut(Int32Array, rowsAt, count) };
}

/** Row r has the bounds from `offsets[r]` up to `offsets[r + 1]`: a start and an end for each run. */
export interface Runs {
  readonly offsets: Borrowed<Int32Array>;
  readonly bounds: Borrowed<Int32Array>;
  /** 1 for each row that has other characters than ASCII, whose runs may therefore be longer. */
  readonly nonAscii: Borrowed<Uint8Array>;
}

/** The longest runs of the ASCII characters of one class. */
export function findRuns({ bytes, starts, ends }: ByteRanges, classTable: Uint8Array, byteCount: number): Runs {
  const rows = starts.length;
  arena.beginFrame();
  const nonAsciiAt = arena.alloc(rows);
  const offsetsAt = arena.alloc(4 * (rows + 1));
  const boundsAt = arena.alloc(4 * (byteCount + rows));
  const text = [arena.addressOf(bytes), arena.addressOf(starts), arena.addressOf(ends), rows] as const;
  const count = kernel.findRuns(...text, arena.addressOf(classTable), nonAsciiAt, offsetsAt, boundsAt);
  return {
    nonAscii: arena.borrow(Uint8Array, nonAsciiAt, rows),
    offsets: arena.borrow(Int32Array, offsetsAt, rows + 1),
    bounds: arena.borrow(Int32Array, boundsAt, count),
  };
}

function borrowLists(offsetsAt: number, startsAt: number, endsAt: number, rows: number, tokens: number): TokenLists {
  return {
    offsets: arena.borrow(Int32Array, offsetsAt, rows + 1),
    starts: arena.borrow(Int32Array, startsAt, tokens),
    ends: arena.borrow(Int32Array, endsAt, tokens),
  };
}

/** As Java's `split("\\s")`: tokens can be empty, but those at a row's end are dropped. A null row has no tokens. */
export function splitOnWhitespace(text: ByteRanges, nulls: Uint8Array | null, byteCount: number): TokenLists {
  const rows = text.starts.length;
  const maxTokens = byteCount + rows;
  arena.beginFrame();
  const offsetsAt = arena.alloc(4 * (rows + 1));
  const startsAt = arena.alloc(4 * maxTokens);
  const endsAt = arena.alloc(4 * maxTokens);
  const tokens = kernel.splitOnWhitespace(
    arena.addressOf(text.bytes),
    arena.addressOf(text.starts),
    arena.addressOf(text.ends),
    arena.addressOf(nulls),
    rows,
    offsetsAt,
    startsAt,
    endsAt,
  );
  return borrowLists(offsetsAt, startsAt, endsAt, rows, tokens);
}

export function buildWordTable({ bytes, starts, ends }: ByteRanges): WordTable {
  const count = starts.length;
  const bits = Math.ceil(Math.log2(8 * count + 2));
  const tableBytes = KEY_BYTES * 2 ** bits;
  arena.beginFrame();
  const tableAt = arena.alloc(tableBytes);
  kernel.buildWordTable(arena.addressOf(bytes), arena.addressOf(starts), arena.addressOf(ends), count, tableAt, bits);
  return { keys: arena.copyOut(Uint8Array, tableAt, tableBytes), bits };
}

/** A `TokenClass` for each token. Long matches are undecided, and with `foldsCase` so are tokens that are not ASCII. */
export function classifyTokens(tokens: ByteRanges, table: WordTable, foldsCase: boolean): Borrowed<Uint8Array> {
  const count = tokens.starts.length;
  arena.beginFrame();
  const out = arena.alloc(count);
  kernel.classifyTokens(
    arena.addressOf(tokens.bytes),
    arena.addressOf(tokens.starts),
    arena.addressOf(tokens.ends),
    count,
    arena.addressOf(table.keys),
    table.bits,
    foldsCase,
    out,
  );
  return arena.borrow(Uint8Array, out, count);
}

/** Keeps the tokens whose class is `NotListed`. */
export function filterTokens(offsets: Int32Array, { starts, ends }: ByteRanges, classes: Uint8Array): TokenLists {
  const rows = offsets.length - 1;
  arena.beginFrame();
  const offsetsAt = arena.copyIn(offsets);
  const startsAt = arena.alloc(starts.byteLength);
  const endsAt = arena.alloc(starts.byteLength);
  const classesAt = arena.addressOf(classes);
  const oldStartsAt = arena.addressOf(starts);
  const kept = kernel.filterTokens(classesAt, offsetsAt, rows, oldStartsAt, arena.addressOf(ends), startsAt, endsAt);
  return borrowLists(offsetsAt, startsAt, endsAt, rows, kept);
}

/** Each token's MurmurHash3, with Spark's seed. */
export function hashTokens({ bytes, starts, ends }: ByteRanges): Borrowed<Int32Array> {
  const count = starts.length;
  arena.beginFrame();
  const out = arena.alloc(4 * count);
  kernel.hashTokens(arena.addressOf(bytes), arena.addressOf(starts), arena.addressOf(ends), count, out);
  return arena.borrow(Int32Array, out, count);
}

/** Each hash modulo `size`, never negative. It may overwrite `hashes`. */
export function slotsOfHashes(hashes: Int32Array, size: number): Borrowed<Int32Array> {
  arena.beginFrame();
  const slotsAt = arena.addressOf(hashes);
  kernel.slotsOfHashes(slotsAt, hashes.length, size);
  return arena.borrow(Int32Array, slotsAt, hashes.length);
}

/** A CSR matrix of how often each row has each slot. A slot of -1 is left out. It may overwrite `slots`. */
export function countSlotsByRow(
  tokenOffsets: Int32Array,
  slots: Int32Array,
  size: number,
): { offsets: Borrowed<Int32Array>; indices: Borrowed<Int32Array>; counts: Borrowed<Float64Array> } {
  const rows = tokenOffsets.length - 1;
  arena.beginFrame();
  const offsetsAt = arena.copyIn(tokenOffsets);
  const indicesAt = arena.addressOf(slots);
  const countsAt = arena.alloc(8 * slots.length);
  const scratchAt = arena.alloc(16 * slots.length + 4 * rows + HISTOGRAM_BYTES);
  const stored = kernel.countSlots(offsetsAt, rows, indicesAt, size, countsAt, scratchAt);
  return {
    counts: arena.borrow(Float64Array, countsAt, stored),
    offsets: arena.borrow(Int32Array, offsetsAt, rows + 1),
    indices: arena.borrow(Int32Array, indicesAt, stored),
  };
}
