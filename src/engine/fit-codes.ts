// The codes that a fit gave to the labels of each cached batch. With them, a later pass looks no label up again.
import type { SpillStore } from '../formats/io/spill-store.ts';
import type { Accumulator } from '../stages/kit/stage.ts';
import { packArrays, unpackArrays } from '../table/pack.ts';
import type { Job } from './messages.ts';
import type { BatchOrigin } from './pass.ts';

/** By the position of a step's input column. */
type ColumnCodes = ReadonlyMap<number, Int32Array>;

/** By a step's position. */
export type PackedFitCodes = ReadonlyMap<number, Uint8Array>;

export class FitCodeStore {
  /** By batch, and then by step: the position in the store. */
  private readonly positions = new Map<BatchOrigin, Map<number, number>>();

  constructor(private readonly store: SpillStore) {}

  /** The accumulator has just been given this batch's part. */
  add(origin: BatchOrigin, step: number, accumulator: Accumulator<unknown, unknown>): void {
    const columns = new Map<number, Int32Array>();
    for (const [position, codes] of accumulator.latestCodes?.().entries() ?? []) {
      if (codes) columns.set(position, codes);
    }
    if (columns.size === 0) return;
    this.positions.set(origin, (this.positions.get(origin) ?? new Map()).set(step, this.store.count));
    this.store.add(packArrays(columns));
  }

  /** Those of the steps that the job runs. With `isLast` they must not be requested again. */
  get(origin: BatchOrigin, { plan }: Job, isLast: boolean): PackedFitCodes | undefined {
    const positions = this.positions.get(origin);
    if (!positions) return undefined;
    const packed = new Map<number, Uint8Array>();
    for (const { index } of plan.steps) {
      const position = positions.get(index);
      if (position !== undefined) packed.set(index, isLast ? this.store.take(position) : this.store.copy(position));
    }
    return packed;
  }

  close(): void {
    this.store.close();
    this.positions.clear();
  }
}

export function unpackFitCodes(packed: PackedFitCodes): Map<number, ColumnCodes> {
  return new Map(Array.from(packed, ([step, bytes]) => [step, unpackArrays<ColumnCodes>(bytes)]));
}
