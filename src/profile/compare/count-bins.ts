// Counts new data into a baseline's bins and labels, a batch at a time on any thread.
import { defineSink } from '../../engine/sinks.ts';
import { countCodes } from '../../stages/statistics/label-counts.ts';
import { columnOf } from '../../table/batch.ts';
import { asNumbers, type Column, countNulls, isNull } from '../../table/columns.ts';
import { asDictionaryColumn, Dictionary } from '../../table/dictionary.ts';
import type { DataType } from '../../table/schema.ts';
import { decodeUtf8 } from '../../table/text.ts';
import { LONGEST_KEPT_VALUE } from '../partial-profile.ts';
import type { BaselineColumn } from './baseline.ts';

const MAX_EXAMPLES = 3;
const MICROS_PER_DAY = 86_400_000_000;

export interface ColumnCounts {
  missing: number;
  /** By bin of the baseline's values or lengths. */
  readonly bins: Float64Array;
  /** By the baseline's label, and last the rows of all other labels. */
  readonly labels: Float64Array;
  /** The first few labels that the baseline does not list. */
  readonly unlisted: string[];
}

export interface CountedColumn {
  readonly baseline: BaselineColumn;
  /** As the new data has them. */
  readonly name: string;
  readonly type: DataType;
}

export function emptyCounts({ values, lengths, labels }: BaselineColumn): ColumnCounts {
  const bins = new Float64Array((values ?? lengths)?.counts.length ?? 0);
  return { missing: 0, bins, labels: new Float64Array(labels ? labels.length + 1 : 0), unlisted: [] };
}

export function addCounts(total: ColumnCounts, batch: ColumnCounts): void {
  total.missing += batch.missing;
  for (let bin = 0; bin < total.bins.length; bin++) total.bins[bin] += batch.bins[bin];
  for (let label = 0; label < total.labels.length; label++) total.labels[label] += batch.labels[label];
  for (const label of batch.unlisted) {
    if (total.unlisted.length < MAX_EXAMPLES && !total.unlisted.includes(label)) total.unlisted.push(label);
  }
}

function binOf(edges: Float64Array, value: number): number {
  let bin = 0;
  // Adding the comparisons avoids a branch that could not be predicted.
  for (let at = 0; at < edges.length; at++) bin += Number(value > edges[at]);
  return bin;
}

/** The baseline's edges in the unit and the precision of the new column. */
function edgesFor({ baseline, type }: CountedColumn): Float64Array {
  const edges = Float64Array.from((baseline.values ?? baseline.lengths)?.edges ?? []);
  if (baseline.type === 'date' && type === 'timestamp') return edges.map((days) => (days + 1) * MICROS_PER_DAY - 1);
  if (baseline.type === 'timestamp' && type === 'date') return edges.map((micros) => micros / MICROS_PER_DAY);
  return edges;
}

function numberCounter(counted: CountedColumn): (column: Column) => ColumnCounts {
  const edges = edgesFor(counted);
  // 0.1 as a float is above 0.1 as a double, and would fall into the next bin.
  const isSingle = counted.type === 'float' || counted.baseline.type === 'float';
  if (isSingle) edges.set(edges.map((edge, at) => (at === 0 ? edge - Math.abs(edge) * 1e-6 : Math.fround(edge))));
  return (column) => {
    const counts = emptyCounts(counted.baseline);
    const { values } = asNumbers(column);
    for (let row = 0; row < values.length; row++) {
      const value = isSingle ? Math.fround(values[row]) : values[row];
      if (isNull(column, row) || Number.isNaN(value)) counts.missing++;
      else if (counts.bins.length > 0) counts.bins[binOf(edges, value)]++;
    }
    return counts;
  };
}

function textCounter(counted: CountedColumn): (column: Column) => ColumnCounts {
  const { baseline } = counted;
  const edges = edgesFor(counted);
  const listed = Dictionary.of(baseline.labels?.map(({ label }) => label) ?? []);
  return (column) => {
    const counts = { ...emptyCounts(baseline), missing: countNulls(column) };
    if (!baseline.labels) return counts;
    const { text, counts: rowsByCode } = countCodes(asDictionaryColumn(column));
    for (let code = 0; code < text.length; code++) {
      const rows = rowsByCode[code];
      if (rows === 0) continue;
      const start = text.starts[code];
      const length = text.ends[code] - start;
      if (baseline.lengths) counts.bins[binOf(edges, length)] += rows;
      let position = listed.find(text.bytes, start, start + length);
      if (position < 0 && length > LONGEST_KEPT_VALUE) {
        // The baseline keeps only the start of a long label, perhaps cut inside a character.
        const cut = Buffer.from(decodeUtf8(text.bytes, start, start + LONGEST_KEPT_VALUE));
        position = listed.find(cut, 0, cut.length);
      }
      counts.labels[position < 0 ? baseline.labels.length : position] += rows;
      if (position < 0 && counts.unlisted.length < MAX_EXAMPLES) {
        counts.unlisted.push(decodeUtf8(text.bytes, start, start + Math.min(length, LONGEST_KEPT_VALUE)));
      }
    }
    return counts;
  };
}

function counterOf(counted: CountedColumn): (column: Column) => ColumnCounts {
  const countNumbers = numberCounter(counted);
  const countText = textCounter(counted);
  return (column) => {
    if (column.kind === 'number' || column.kind === 'long') return countNumbers(column);
    if (counted.type === 'string') return countText(column);
    return { ...emptyCounts(counted.baseline), missing: countNulls(column) };
  };
}

export const countBinsSink = defineSink<readonly CountedColumn[], ColumnCounts[]>('count-bins', (columns) => {
  const counters = columns.map(counterOf);
  return (batch) => columns.map(({ name }, position) => counters[position](columnOf(batch, name)));
});
