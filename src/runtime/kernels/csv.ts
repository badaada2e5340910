// Finds the records and cells of CSV text.
import type { Borrowed, Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { CsvKernel } from '../kernel-bindings.ts';

const kernel = new CsvKernel(arena);

/** Valid UTF-8 never has this byte, so it turns quoting or comments off. */
const NO_BYTE = 0xff;
/** By the kernel's error code, from 1. */
const ERRORS = ['wrong cell count', 'unclosed quote', 'text after quote'] as const;

/** Characters are given as bytes. */
export interface CsvSyntax {
  readonly delimiter: number;
  readonly quote: number | undefined;
  readonly comment: number | undefined;
  readonly escapesWithBackslash: boolean;
  readonly trimsSpaces: boolean;
  readonly allowsTrailingDelimiter: boolean;
  /** Any run of spaces and tabs is one delimiter. */
  readonly splitsOnWhitespace: boolean;
}

export interface CsvError {
  readonly error: (typeof ERRORS)[number];
  readonly line: number;
  /** How many cells the row had, up to the error. */
  readonly cellCount: number;
}

export interface CsvCells {
  readonly rows: number;
  readonly lineCount: number;
  /** The line where each row starts; null if each row is one line. */
  readonly lines: Owned<Int32Array> | null;
  /** The text, with the escapes inside quoted cells removed. */
  readonly bytes: Borrowed<Uint8Array>;
  /** The byte ranges of each group's cells, row by row. */
  readonly groups: readonly { readonly starts: Borrowed<Int32Array>; readonly ends: Borrowed<Int32Array> }[];
}

/** It must follow the last allocation: an arena that grows may reset the kernel's globals. */
function configure(syntax: CsvSyntax): void {
  kernel.configure(
    syntax.delimiter,
    syntax.quote ?? NO_BYTE,
    syntax.comment ?? NO_BYTE,
    syntax.escapesWithBackslash,
    syntax.trimsSpaces,
    syntax.allowsTrailingDelimiter,
    syntax.splitsOnWhitespace,
  );
}

/** The length of the text up to the last line break that is outside quotes. */
export function lengthOfCompleteRecords(text: Uint8Array, syntax: CsvSyntax): number {
  arena.beginFrame();
  const textAt = arena.copyIn(text);
  configure(syntax);
  return kernel.completeRecordsLength(textAt, text.length);
}

/** Two numbers for each column: the address of its first cell's start or else 0, and the step to the next row's. */
function targetsOf(
  groups: readonly (readonly number[])[],
  columnCount: number,
  startsAt: number,
  capacity: number,
): Uint32Array {
  const targets = new Uint32Array(2 * columnCount);
  let groupAt = startsAt;
  for (const group of groups) {
    for (let member = 0; member < group.length; member++) {
      targets[2 * group[member]] = groupAt + 4 * member;
      targets[2 * group[member] + 1] = 4 * group.length;
    }
    groupAt += 4 * group.length * capacity;
  }
  return targets;
}

/** `wanted` has the positions of the columns whose cells are needed, in groups of one or more. */
export function scanCells(
  text: Uint8Array,
  syntax: CsvSyntax,
  columnCount: number,
  wanted: readonly (readonly number[])[],
): CsvCells | CsvError {
  arena.beginFrame();
  const textAt = arena.copyIn(text);
  // A row ends in a line break, and takes at least a byte for each column.
  const maxRowsByLength = Math.floor(text.length / Math.max(1, columnCount));
  const capacity = 2 + Math.min(kernel.maxLineBreaks(textAt, text.length), maxRowsByLength);
  const endsOffset = 4 * capacity * wanted.reduce((sum, group) => sum + group.length, 0);
  const targets = targetsOf(wanted, columnCount, arena.alloc(2 * endsOffset), capacity);
  const linesAt = arena.alloc(4 * capacity);
  const targetsAt = arena.copyIn(targets);

  configure(syntax);
  const rows = kernel.scan(textAt, text.length, columnCount, targetsAt, endsOffset, linesAt);
  const { errorCode, line } = kernel;
  if (errorCode !== 0) return { error: ERRORS[errorCode - 1], line, cellCount: kernel.errorCells };
  const bytes = arena.borrow(Uint8Array, textAt, text.length);
  const groups = wanted.map((group) => ({
    starts: arena.borrow(Int32Array, targets[2 * group[0]], rows * group.length),
    ends: arena.borrow(Int32Array, targets[2 * group[0]] + endsOffset, rows * group.length),
  }));
  const lines = line === rows ? null : arena.copyOut(Int32Array, linesAt, rows);
  return { rows, lineCount: line, lines, bytes, groups };
}
