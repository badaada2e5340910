import { arena, type Input } from '../../runtime/arena.ts';

/** See kernels/columns.ts. */
interface Exports {
  fillMissing(values: Input, nulls: Input, count: number, missing: number, fill: number, out: number): void;
  sumPresent(values: Input, nulls: Input, count: number, ignored: number, out: number): void;
  countCodes(codes: Input, count: number, size: number, out: number): void;
  lookUp(codes: Input, count: number, table: Input, watched: number, out: number): number;
  oneHot(values: Input, count: number, categories: number, size: number, offsets: number, indices: number): number;
  moments(values: Input, places: Input, missing: Input, count: number, width: number, out: number): void;
  scale(values: Input, indices: Input, count: number, factors: Input, out: number): void;
  centreAndScale(values: Input, rows: number, size: number, centres: Input, factors: Input, out: number): void;
  countPositive(
    values: Input,
    places: Input,
    missing: Input,
    count: number,
    width: number,
    usedPlaces: number,
    counts: number,
  ): number;
}

export const columnKernel = arena.kernel<Exports>('columns');
