// Cells are one column's values as byte ranges of a text file, before they are parsed as a type.
import type { NumberNotation } from '../../table/number-notation.ts';
import type { DateOrder, Field } from '../../table/schema.ts';

export const QUOTE = 34;
const [SPACE, TAB] = [32, 9];

/** A cell's range excludes its quotes. A cell that is empty and not quoted is null. */
export interface Cells {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** In JSON a quoted cell is a string, and still has its escapes. In CSV, quotes say nothing of the type. */
  readonly isJson: boolean;
}

/** Lists of columns whose cells are wanted together. */
export type ColumnGroups = readonly (readonly string[])[];

/** One chunk, split into the cells of each column. */
export interface ChunkCells {
  readonly length: number;
  readonly columns: ReadonlyMap<string, Cells>;
  /** The cells of each of the `ColumnGroups`, row by row. Absent or empty if the format or the file cannot give them. */
  readonly groups?: readonly Cells[];
  readonly lines: Int32Array | null;
  readonly lineCount: number;
}

/** How a column writes its numbers and dates. It is stored in the field's `source.format`. */
export interface Notation {
  /** Undefined for plain numbers, with a decimal point and no thousands separator. */
  readonly numbers?: NumberNotation;
  readonly dateOrder?: DateOrder;
  /**
   * The user or a model declares numbers or dates, so `$5`, `n/a` and `10.11.12` are parsed rather than left as text.
   */
  readonly isLenient?: boolean;
  /** Some dates have a year of two digits. */
  readonly hasShortYears?: boolean;
}

export function notationOf({ source }: Field): Notation {
  return (source?.format ?? {}) as Notation;
}

export function isQuoted(bytes: Uint8Array, start: number): boolean {
  return start > 0 && bytes[start - 1] === QUOTE;
}

export function trimStart(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && (bytes[at] === SPACE || bytes[at] === TAB)) at++;
  return at;
}

export function trimEnd(bytes: Uint8Array, start: number, end: number): number {
  let at = end;
  while (at > start && (bytes[at - 1] === SPACE || bytes[at - 1] === TAB)) at--;
  return at;
}

/** Whether an integer is written like `007`, and so is an identifier rather than a quantity. */
export function hasLeadingZero(bytes: Uint8Array, start: number, end: number): boolean {
  return bytes[start] === 48 && end - start > 1;
}

/** Cells that all hold the same text, or null. */
export function constantCells(text: string | null, length: number): Cells {
  const bytes = Buffer.from(text ?? '');
  return { bytes, starts: new Int32Array(length), ends: new Int32Array(length).fill(bytes.length), isJson: false };
}
