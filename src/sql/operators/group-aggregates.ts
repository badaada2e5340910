// Aggregates for each group, to which the rows are added in the order of the input.
import { withCapacity } from '../../math/growable.ts';
import { GroupStates, type StateKind } from '../../runtime/kernels/group-states.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import { type Column, numberColumn } from '../../table/columns.ts';
import { type AggregateFunction, isVariance, type OperatorFunction } from './functions.ts';
import { GroupIds } from './group-ids.ts';
import { aggregateColumn, columnOfType, finishMeans, finishVariances, valuesFor } from './numbers.ts';

/** Welford's update has two forms, which round differently. A GROUP BY keeps DuckDB's, and a window has Spark's. */
type WelfordForm = 'DuckDB' | 'Spark';

function stateKindOf({ name }: AggregateFunction, form: WelfordForm): StateKind {
  if (name === 'min' || name === 'max') return name;
  if (isVariance(name)) return `${form} moments`;
  return name === 'count' ? 'counts' : 'sums';
}

/** If most of so many rows bring a new value, DuckDB counts them sooner, and the operator had better give up early. */
const MAX_SELDOM_REPEATED = 2 ** 18;
const MAX_SHARE_OF_NEW = 0.9;

class DistinctCounter {
  private rows = 0;
  private readonly pairs: GroupIds;
  private counts = new Float64Array(0);

  constructor(private readonly called: OperatorFunction & { kind: 'count distinct' }) {
    this.pairs = new GroupIds(['int', called.argumentType]);
  }

  get byteCount(): number {
    const { size } = this.pairs;
    if (size > MAX_SELDOM_REPEATED && size > MAX_SHARE_OF_NEW * this.rows) return Number.POSITIVE_INFINITY;
    return this.pairs.byteCount + this.counts.byteLength;
  }

  add(batch: Batch, ids: Int32Array, groupCount: number): void {
    this.counts = withCapacity(this.counts, groupCount);
    this.rows += ids.length;
    const { counts } = this;
    const column = columnOf(batch, this.called.argument);
    const { newRows } = this.pairs.add([numberColumn(new Float64Array(ids)), column], ids.length);
    for (let at = 0; at < newRows.length; at++) {
      if (column.nulls?.[newRows[at]] !== 1) counts[ids[newRows[at]]]++;
    }
  }

  result(start: number, end: number): Column {
    return columnOfType(this.counts.subarray(start, end), null, 'long');
  }
}

export class GroupAggregates {
  /** For each state, the first function that uses it. */
  private readonly owners: AggregateFunction[] = [];
  private readonly states: GroupStates | undefined;
  private readonly counters = new Map<string, DistinctCounter>();

  /** The functions are aggregates, by the name of the column that each makes. */
  constructor(
    private readonly functions: ReadonlyMap<string, OperatorFunction>,
    private readonly form: WelfordForm,
  ) {
    const aggregates = [...functions.values()].filter((called) => called.kind === 'aggregate');
    // Counts come last, as every other state has one.
    for (const called of aggregates.sort((a, b) => Number(a.name === 'count') - Number(b.name === 'count'))) {
      if (this.stateOf(called) < 0) this.owners.push(called);
    }
    const kinds = this.owners.map((called) => stateKindOf(called, form));
    this.states = kinds.length > 0 ? new GroupStates(kinds) : undefined;
    for (const [name, called] of functions) {
      if (called.kind === 'count distinct') this.counters.set(name, new DistinctCounter(called));
    }
  }

  get byteCount(): number {
    return [...this.counters.values()].reduce((sum, { byteCount }) => sum + byteCount, this.states?.byteCount ?? 0);
  }

  /** `ids` has each row's group. */
  add(batch: Batch, ids: Int32Array, groupCount: number): void {
    const inputs = this.owners.map((called) => valuesFor(called, batch));
    this.states?.add(ids, groupCount, inputs);
    for (const counter of this.counters.values()) counter.add(batch, ids, groupCount);
  }

  /** For the groups from `start` up to `end`. */
  results(start: number, end: number): [string, Column][] {
    return Array.from(this.functions, ([name, called]) => {
      const counted = this.counters.get(name)?.result(start, end);
      return [name, counted ?? this.result(called as AggregateFunction, start, end)];
    });
  }

  /** The position of a state that serves the function, or -1. */
  private stateOf(called: AggregateFunction): number {
    return this.owners.findIndex((owner) => {
      const hasSameRows = owner.argument === called.argument && owner.isFiniteOnly === called.isFiniteOnly;
      return (
        hasSameRows && (called.name === 'count' || stateKindOf(owner, this.form) === stateKindOf(called, this.form))
      );
    });
  }

  private result(called: AggregateFunction, start: number, end: number): Column {
    const { name } = called;
    const states = this.states as GroupStates;
    const state = this.stateOf(called);
    const counts = states.read(state, 'count', start, end);
    if (name === 'count') return aggregateColumn(called, counts, counts);
    const values = states.read(state, isVariance(name) ? 'squares' : 'value', start, end);
    if (isVariance(name)) finishVariances(name, values, counts);
    return aggregateColumn(called, name === 'avg' ? finishMeans(values, counts) : values, counts);
  }
}
