// Dense and sparse matrix products. A matrix is split into panels of 12 columns, and each panel is stored row by row.
//
// The `…Call` functions describe an operation, which `PanelsKernel.run` or a pool then runs. Their arrays must come
// from that kernel's `allocDoubles`; a subarray selects the panel or row at which the operation starts.
import { DataError } from '../../errors.ts';
import type { PanelsCall } from '../kernel-bindings.ts';
import type { Parallelism } from '../resources.ts';
import { MemoryLayout, SharedMemoryKernel } from '../shared-memory-kernel.ts';
import { SharedMemoryPool } from '../shared-memory-pool.ts';

export type { PanelsCall };
export type PanelsPool = SharedMemoryPool<PanelsCall>;

/** Row r has the values from `offsets[r]` up to `offsets[r + 1]`, with ascending column indices. */
export interface CsrMatrix {
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

export class PanelsKernel {
  private readonly kernel = SharedMemoryKernel.load<PanelsCall>('panels');
  private readonly layout = new MemoryLayout();

  /** An array of zeros in the kernel's memory. It is freed only with the kernel. */
  allocDoubles(length: number): Float64Array {
    const address = this.layout.alloc(8 * length);
    return new Float64Array(this.reserve(), address, length);
  }

  /** Space in the kernel's memory for a sparse matrix, which `copyCsr` fills. */
  allocCsr(maxRows: number, maxValues: number): CsrMatrix {
    const offsetsAt = this.layout.alloc(4 * (maxRows + 1));
    const indicesAt = this.layout.alloc(4 * maxValues);
    const values = this.allocDoubles(maxValues);
    return {
      offsets: new Int32Array(values.buffer, offsetsAt, maxRows + 1),
      indices: new Int32Array(values.buffer, indicesAt, maxValues),
      values,
    };
  }

  run(call: PanelsCall): void {
    this.kernel.run(call);
  }

  /** Nothing may be allocated after this. */
  startPool(parallelism: Parallelism): PanelsPool {
    return new SharedMemoryPool(this.kernel, parallelism);
  }

  private reserve(): ArrayBuffer {
    if (this.layout.isAddressable()) return this.kernel.reserve(this.layout);
    throw new DataError('the components need more than 4 GB of memory', 'lower k, or use vectors with fewer slots');
  }
}

export function copyCsr(from: CsrMatrix, to: CsrMatrix): void {
  to.offsets.set(from.offsets);
  to.indices.set(from.indices);
  to.values.set(from.values);
}

/** The same memory as 16-bit integers, for `crossProductCall`. */
export function asInt16({ buffer, byteOffset, byteLength }: Float64Array): Int16Array {
  return new Int16Array(buffer, byteOffset, byteLength / 2);
}

/**
 * target += leftᵀ right, where `target` and `right` are one panel each, and `left` has `panels` panels that start
 * `panelLength` values apart. 16-bit operands interleave their rows in pairs, and each sum must fit 32 bits.
 */
export function crossProductCall<Cells extends Float64Array | Int16Array>(
  target: Float64Array,
  left: Cells,
  panelLength: number,
  panels: number,
  right: Cells,
  rows: number,
): PanelsCall {
  const name = left instanceof Int16Array ? 'addIntegerCrossProduct' : 'addCrossProduct';
  const stride = panelLength * left.BYTES_PER_ELEMENT;
  return [name, target.byteOffset, left.byteOffset, stride, panels, right.byteOffset, rows];
}

/** target = targetWeight · target + sourceWeight · source, for one panel. */
export function axpbyCall(
  target: Float64Array,
  targetWeight: number,
  source: Float64Array,
  sourceWeight: number,
  rows: number,
): PanelsCall {
  return ['axpby', target.byteOffset, targetWeight, source.byteOffset, sourceWeight, rows];
}

/** Replaces `rows` rows of a matrix by their product with the square `weights`. `scratch` has 1.5 values a column. */
export function multiplyInPlaceCall(
  firstRow: Float64Array,
  panelLength: number,
  panels: number,
  rows: number,
  weights: Float64Array,
  scratch: Float64Array,
): PanelsCall {
  return [
    'multiplyInPlace',
    firstRow.byteOffset,
    8 * panelLength,
    panels,
    rows,
    weights.byteOffset,
    scratch.byteOffset,
  ];
}

/** target += scale · Rᵀ R source, for one panel and the first `rows` rows R of `matrix`. `scratch` has 12 values. */
export function gramProductCall(
  target: Float64Array,
  source: Float64Array,
  scale: number,
  { offsets, indices, values }: CsrMatrix,
  rows: number,
  scratch: Float64Array,
): PanelsCall {
  const csr = [offsets.byteOffset, indices.byteOffset, values.byteOffset] as const;
  return ['addGramProduct', target.byteOffset, source.byteOffset, scale, scratch.byteOffset, ...csr, rows];
}

/** Writes `rows` rows of `matrix`, from `firstRow` on, times one panel. The results start `rowLength` values apart. */
export function projectCall(
  target: Float64Array,
  rowLength: number,
  panel: Float64Array,
  { offsets, indices, values }: CsrMatrix,
  firstRow: number,
  rows: number,
): PanelsCall {
  const csr = [offsets.byteOffset + 4 * firstRow, indices.byteOffset, values.byteOffset] as const;
  return ['project', target.byteOffset, 8 * rowLength, panel.byteOffset, ...csr, rows];
}
