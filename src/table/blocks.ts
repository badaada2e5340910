// A wide table's number columns, held together in blocks as pandas holds them. Its batches have few rows, so making an
// object and a view for each column would cost more than computing its values.
import type { NumberBlock } from '../runtime/kernels/number-blocks.ts';
import { type NumberColumn, nullsIfAny, numberColumn } from './columns.ts';

export type { NumberBlock };

/** Fewer columns than this stay on their own. */
export const MIN_BLOCK_WIDTH = 64;

/** The names of a block's columns. One that was dropped or replaced has none. All batches of a pass share the object. */
export class BlockNames {
  readonly positions = new Map<string, number>();

  constructor(readonly list: readonly (string | undefined)[]) {
    for (const [position, name] of list.entries()) {
      if (name !== undefined) this.positions.set(name, position);
    }
  }
}

export interface NamedBlock {
  readonly names: BlockNames;
  readonly block: NumberBlock;
}

export function columnOfBlock({ rows, values, nulls }: NumberBlock, position: number): NumberColumn {
  const start = position * rows;
  return numberColumn(values.subarray(start, start + rows), nulls && nullsIfAny(nulls.subarray(start, start + rows)));
}

export function findInBlocks(blocks: readonly NamedBlock[], name: string): NumberColumn | undefined {
  for (const { names, block } of blocks) {
    const position = names.positions.get(name);
    if (position !== undefined) return columnOfBlock(block, position);
  }
  return undefined;
}

/** Returns a function that leaves only the columns to keep. It remembers its answer for the next batch. */
export function blockFilter(keeps: (name: string) => boolean): (blocks: readonly NamedBlock[]) => NamedBlock[] {
  const known = new WeakMap<BlockNames, BlockNames>();
  function filtered(names: BlockNames): BlockNames {
    const kept = names.list.map((name) => (name !== undefined && keeps(name) ? name : undefined));
    const result = kept.every((name, position) => name === names.list[position]) ? names : new BlockNames(kept);
    known.set(names, result);
    return result;
  }
  return (blocks) =>
    blocks
      .map(({ names, block }) => ({ names: known.get(names) ?? filtered(names), block }))
      .filter(({ names }) => names.positions.size > 0);
}

/** Neighbouring columns of one block. */
interface ColumnRun {
  readonly block: NumberBlock;
  readonly start: number;
  end: number;
}

/** Undefined if one of the columns is in no block. */
function runsOf(blocks: readonly NamedBlock[], wanted: readonly string[]): ColumnRun[] | undefined {
  const runs: ColumnRun[] = [];
  for (let at = 0; at < wanted.length; ) {
    const first = wanted[at];
    const owner = blocks.find(({ names }) => names.positions.has(first));
    if (!owner) return undefined;
    const start = owner.names.positions.get(first) as number;
    const run = { block: owner.block, start, end: start };
    for (; at < wanted.length && owner.names.list[run.end] === wanted[at]; at++) run.end++;
    runs.push(run);
  }
  return runs;
}

function sliceOf({ block: { rows, values, nulls }, start, end }: ColumnRun): NumberBlock {
  const [from, to] = [start * rows, end * rows];
  return { rows, width: end - start, values: values.subarray(from, to), nulls: nulls?.subarray(from, to) ?? null };
}

function joinBlocks(parts: readonly NumberBlock[], width: number): NumberBlock {
  const { rows } = parts[0];
  const values = new Float64Array(rows * width);
  const nulls = parts.some((part) => part.nulls) ? new Uint8Array(rows * width) : null;
  let at = 0;
  for (const part of parts) {
    values.set(part.values, at);
    if (part.nulls) nulls?.set(part.nulls, at);
    at += part.values.length;
  }
  return { rows, width, values, nulls };
}

/** These columns as one block. Undefined if they are few, or if one of them is in no block. */
export function selectBlock(blocks: readonly NamedBlock[], names: readonly string[]): NumberBlock | undefined {
  const parts = names.length < MIN_BLOCK_WIDTH ? undefined : runsOf(blocks, names)?.map(sliceOf);
  return parts && (parts.length === 1 ? parts[0] : joinBlocks(parts, names.length));
}

/** The columns that have a name, as few blocks that share the memory of the given ones. */
export function namedColumns(blocks: readonly NamedBlock[]): { names: string[]; parts: NumberBlock[] } {
  const names = blocks.flatMap((each) => [...each.names.positions.keys()]);
  return { names, parts: (runsOf(blocks, names) as ColumnRun[]).map(sliceOf) };
}
