// The loops of number-columns.ts and columns.ts, for all the columns of a block with no object for each.
import type { Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { NumberBlocksKernel } from '../kernel-bindings.ts';

const kernel = new NumberBlocksKernel(arena);

/** Number columns of equal length, one after another in each array. */
export interface NumberBlock {
  readonly rows: number;
  readonly width: number;
  readonly values: Float64Array;
  /** 1 for each null. It may be there and mark nothing. */
  readonly nulls: Uint8Array | null;
}

/** Calls a kernel with the addresses of the values, of the mask or else 0, and of the result. */
type BlockCall = (valuesAt: number, nullsAt: number, out: number) => void;

/** The kernel writes `count` numbers for each column. */
function aggregated({ width, values, nulls }: NumberBlock, count: number, call: BlockCall): Owned<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(8 * count * width);
  call(arena.addressOf(values), arena.addressOf(nulls), out);
  return arena.copyOut(Float64Array, out, count * width);
}

function mapped({ rows, width, values, nulls }: NumberBlock, call: BlockCall): NumberBlock {
  arena.beginFrame();
  const out = arena.alloc(values.byteLength);
  call(arena.addressOf(values), arena.addressOf(nulls), out);
  return { rows, width, values: arena.borrow(Float64Array, out, values.length), nulls };
}

/** For each column: the sum and the count of the values that are not null, NaN or `ignored`. */
export function sumsOfBlock(block: NumberBlock, ignored: number): Owned<Float64Array> {
  return aggregated(block, 2, (values, nulls, out) =>
    kernel.sums(values, nulls, block.rows, block.width, ignored, out),
  );
}

/** As `momentsOfColumns`. */
export function momentsOfBlock(block: NumberBlock): Owned<Float64Array> {
  return aggregated(block, 3, (values, nulls, out) => kernel.moments(values, nulls, block.rows, block.width, out));
}

/** For each column: the least and the greatest value, as `minMaxOfColumn` finds them. */
export function extremesOfBlock(block: NumberBlock): Owned<Float64Array> {
  return aggregated(block, 2, (values, nulls, out) => kernel.extremes(values, nulls, block.rows, block.width, out));
}

/** Each column with its fill value in place of each null and each `missing`, which may be NaN. */
export function fillBlock(block: NumberBlock, missing: number, fills: Float64Array): NumberBlock {
  const filled = mapped(block, (values, nulls, out) =>
    kernel.fill(values, nulls, block.rows, block.width, missing, arena.addressOf(fills), out),
  );
  return { ...filled, nulls: null };
}

/** As `centreAndScaleColumns`. */
export function centreAndScaleBlock(block: NumberBlock, centres: Float64Array, factors: Float64Array): NumberBlock {
  return mapped(block, (values, _, out) =>
    kernel.centreAndScale(values, block.rows, block.width, arena.addressOf(centres), arena.addressOf(factors), out),
  );
}

/** As `rescaleColumn`, with each column's own least value and factor. */
export function rescaleBlock(
  block: NumberBlock,
  leasts: Float64Array,
  factors: Float64Array,
  offset: number,
): NumberBlock {
  return mapped(block, (values, _, out) =>
    kernel.rescale(values, block.rows, block.width, arena.addressOf(leasts), arena.addressOf(factors), offset, out),
  );
}
