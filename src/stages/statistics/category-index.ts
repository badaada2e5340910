// Finds categories, which are whole numbers from -1, in a sorted list of them.
import { ValueCounter } from '../../math/value-counts.ts';
import { NULL_CATEGORY } from './category-targets.ts';

/** Categories get a table with an entry for each whole number if it is at most this many times as long as they are. */
const MAX_TABLE_GROWTH = 8;
const SMALL_TABLE = 2 ** 12;

function largestOf(categories: Float64Array): number {
  let largest = NULL_CATEGORY;
  for (let at = 0; at < categories.length; at++) largest = Math.max(largest, categories[at]);
  return largest;
}

/** A table of zeros with the entry `category + 1` for each category, unless they are spread too thinly for one. */
function tableFor(categories: Float64Array): Int32Array | undefined {
  const length = largestOf(categories) + 2;
  return length <= MAX_TABLE_GROWTH * categories.length + SMALL_TABLE ? new Int32Array(length) : undefined;
}

/** Numbers the categories from 1 in the table. */
function enterPositions(table: Int32Array, categories: Float64Array): void {
  for (let at = 0; at < categories.length; at++) table[categories[at] + 1] = at + 1;
}

/** Returns how many there are. */
function listEntered(table: Int32Array, categories: Float64Array): number {
  let count = 0;
  for (let entry = 0; entry < table.length; entry++) {
    if (table[entry] !== 0) categories[count++] = entry - 1;
  }
  return count;
}

/** Each category once, in ascending order. */
export function distinctCategories(categories: Float64Array): Float64Array {
  const table = tableFor(categories);
  if (!table) return Float64Array.from(new Set(categories)).sort();
  enterPositions(table, categories);
  const distinct = new Float64Array(categories.length);
  return distinct.slice(0, listEntered(table, distinct));
}

function findInTable(table: Int32Array, values: Float64Array, least: number, positions: Int32Array): void {
  for (let row = 0; row < positions.length; row++) {
    const value = values[row];
    const category = value | 0;
    const isInTable = category === value && category >= least && category < table.length - 1;
    positions[row] = isInTable ? table[category + 1] - 1 : -1;
  }
}

/** As `findInTable`, where the categories are all the whole numbers below `count`, as an indexer's are. */
function findAmongAll(count: number, values: Float64Array, positions: Int32Array): void {
  for (let row = 0; row < positions.length; row++) {
    const category = values[row] | 0;
    positions[row] = category === values[row] && category >= 0 && category < count ? category : -1;
  }
}

function findByHash(hashed: ValueCounter, values: Float64Array, least: number, positions: Int32Array): void {
  for (let row = 0; row < positions.length; row++) {
    positions[row] = values[row] >= least ? hashed.find(0, values[row]) : -1;
  }
}

function fillNulls(positions: Int32Array, nulls: Uint8Array, position: number): void {
  for (let row = 0; row < positions.length; row++) {
    if (nulls[row] === 1) positions[row] = position;
  }
}

/** Gives each category's position among distinct ones in ascending order, or -1 if it is not one of them. */
export class CategoryIndex {
  private readonly table: Int32Array | undefined;
  private readonly hashed = new ValueCounter();
  private readonly positionOfNull: number;
  /** How many categories there are, if each is its own position. */
  private readonly fullCount: number | undefined;

  constructor(categories: Float64Array) {
    this.positionOfNull = categories[0] === NULL_CATEGORY ? 0 : -1;
    if (categories[0] === 0 && categories[categories.length - 1] === categories.length - 1) {
      this.fullCount = categories.length;
      return;
    }
    this.table = tableFor(categories);
    if (this.table) enterPositions(this.table, categories);
    else for (const category of categories) this.hashed.add(0, category, 1);
  }

  /** For a list in which -1 stands for a null. */
  positionsOfCategories(categories: Float64Array): Int32Array {
    return this.find(categories, categories.length, NULL_CATEGORY);
  }

  /** For a column, in which -1 is a number like any other, and no category. */
  positionsOfRows(column: { values: Float64Array; nulls: Uint8Array | null; length: number }): Int32Array {
    const positions = this.find(column.values, column.length, 0);
    if (column.nulls) fillNulls(positions, column.nulls, this.positionOfNull);
    return positions;
  }

  private find(values: Float64Array, length: number, least: number): Int32Array {
    const positions = new Int32Array(length);
    if (this.fullCount !== undefined) findAmongAll(this.fullCount, values, positions);
    else if (this.table) findInTable(this.table, values, least, positions);
    else findByHash(this.hashed, values, least, positions);
    return positions;
  }
}
