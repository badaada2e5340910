// The operators add and compare longs as doubles. This finds a table whose longs are too large for that to be exact.
import { largestMagnitude, sumOfMagnitudes } from '../../runtime/kernels/whole-numbers.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import type { NumericFrame } from '../translate/operator-calls.ts';
import type { OperatorFunction } from './functions.ts';
import { asDoubles, MAX_EXACT } from './numbers.ts';
import type { OperatorPlan } from './plan.ts';

function hasRangeOffset({ unit, start, end }: NumericFrame): boolean {
  return unit === 'RANGE' && [start, end].some((distance) => distance !== 0 && Number.isFinite(distance));
}

export class ExactnessGuard {
  /** By the name of a column that is added up: the sum of its magnitudes so far, which no partial sum can pass. */
  private readonly added = new Map<string, number>();
  private readonly compared = new Set<string>();

  constructor(operator: OperatorPlan['operator']) {
    if (!('windows' in operator)) {
      for (const called of operator.functions.values()) this.watch(called);
      return;
    }
    for (const { functions, orderBy } of operator.windows) {
      for (const { called, frame } of functions.values()) {
        this.watch(called);
        if (hasRangeOffset(frame)) this.compared.add(orderBy[0].name);
      }
    }
  }

  /** Whether all is exact with this batch of arguments and those before it. */
  admits(batch: Batch): boolean {
    for (const [name, sum] of this.added) this.added.set(name, sum + sumOfMagnitudes(asDoubles(columnOf(batch, name))));
    const largest = Array.from(this.compared, (name) => largestMagnitude(asDoubles(columnOf(batch, name))));
    return Math.max(...this.added.values(), ...largest) <= MAX_EXACT;
  }

  private watch(called: OperatorFunction): void {
    if (called.kind !== 'aggregate' || called.name === 'count' || called.argument === undefined) return;
    if (called.type !== 'long' && called.type !== 'timestamp') return;
    if (called.name === 'sum') this.added.set(called.argument, 0);
    else this.compared.add(called.argument);
  }
}
