// The baseline that `compare` holds new data to: a table's profile, reduced to bins and label counts.
import { quantilesOf, totalWeight, type WeightedValues } from '../../math/quantiles.ts';
import { trainingColumnOf } from '../../pipeline/model/training-schema.ts';
import type { TrainingColumn, TrainingSchema } from '../../pipeline/pipeline.ts';
import { type DataType, isNumeric } from '../../table/schema.ts';
import { type ColumnProfile, MAX_LABELS, type Profile } from '../profile.ts';

/** Bin i holds the values above `edges[i - 1]`, up to and including `edges[i]`. The last bin has no upper edge. */
export interface Bins {
  readonly edges: number[];
  readonly counts: number[];
}

export interface BaselineColumn
  extends Pick<TrainingColumn, 'name' | 'type' | 'size' | 'decimal' | 'dateOrder' | 'timeUnit'> {
  /** Nulls and NaNs. */
  readonly missing: number;
  /** New values are normal in an id, and later values in a time. */
  readonly role?: 'id' | 'time';
  readonly values?: Bins;
  /** Of texts that are not a closed set of labels, in bytes. */
  readonly lengths?: Bins;
  /** The commonest first, with the rows of each. */
  readonly labels?: { readonly label: string; readonly rows: number }[];
  /** How many rows of another sample of this size would have a label that is not listed, as Good and Turing estimate. */
  readonly expectedUnlisted?: number;
}

export interface Baseline {
  readonly rows: number;
  /** How the data was read. */
  readonly input: Omit<TrainingSchema, 'columns'>;
  readonly columns: BaselineColumn[];
}

const DECILES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
const MAX_OWN_BINS = 12;
const ID_NAME = /(?:^|[_\s.-])(?:id|ids|uuid|guid)(?:$|[_\s.-])|[a-z](?:Id|ID)$/;
const DATE_TEXT = /^(?:\d{4}[-/.]?(?:\d\d?|[QW]\d\d?)\b|\d\d?[-/.]\d\d?[-/.]\d{2,4}\b)/;
/** Seconds, milliseconds and microseconds from 2001 to 2100, and dates written as 20240229. */
const TIME_RANGES = [
  [1e9, 4.1e9],
  [1e12, 4.1e12],
  [1e15, 4.1e15],
  [19000101, 21001231],
];

export function isTime(type: DataType): boolean {
  return type === 'date' || type === 'timestamp';
}

export function hasIdName(name: string): boolean {
  return ID_NAME.test(name) || ID_NAME.test(name.toLowerCase());
}

/** A bin for each value if there are few, and else about a tenth of the rows in each. */
function binsOf(distribution: WeightedValues): Bins | undefined {
  const { values, weights } = distribution;
  if (values.length === 0) return undefined;
  const candidates = values.length <= MAX_OWN_BINS ? [...values] : quantilesOf(distribution, DECILES);
  // The bins beyond both ends start out empty, and catch values that the baseline never had.
  const belowLowest = values[0] - Math.max(Math.abs(values[0]) * 1e-9, 1e-9);
  const edges = [...new Set([belowLowest, ...candidates, values[values.length - 1]])].filter(Number.isFinite);
  const counts = new Array<number>(edges.length + 1).fill(0);
  let bin = 0;
  for (let at = 0; at < values.length; at++) {
    while (bin < edges.length && values[at] > edges[bin]) bin++;
    counts[bin] += weights[at];
  }
  return { edges, counts };
}

function numberRole({ field, distribution, distinct }: ColumnProfile): BaselineColumn['role'] {
  const { values } = distribution;
  if (isTime(field.type)) return 'time';
  if (!isNumeric(field.type) || values.length === 0) return undefined;
  const [low, high] = [values[0], values[values.length - 1]];
  const isWhole = values.every(Number.isInteger);
  if (field.source?.isRowIndex || (isWhole && hasIdName(field.name))) return 'id';
  const isYear = /year/i.test(field.name) && low >= 1800 && high <= 2200;
  if (isYear || TIME_RANGES.some(([first, last]) => low >= first && high <= last)) return 'time';
  // A counter has no repeats and few gaps, which is rare in a measurement.
  const rows = totalWeight(distribution);
  return isWhole && rows >= 20 && distinct >= 0.98 * rows && high - low <= 5 * rows ? 'id' : undefined;
}

function textColumn(profile: ColumnProfile, rows: number): Partial<BaselineColumn> {
  const { field, labels, distinct, wordsPerValue, distribution } = profile;
  const isUnique = rows >= 20 && distinct >= 0.95 * rows;
  if (field.source?.isRowIndex || hasIdName(field.name) || (isUnique && wordsPerValue < 1.5)) return { role: 'id' };
  if (labels.length > 0 && labels.every(({ label }) => DATE_TEXT.test(label))) return { role: 'time' };
  const isOpen = labels.length > MAX_LABELS || distinct > rows / 2;
  // A label that ties with one that is left out is left out too.
  const highestUnlisted = isOpen ? (labels[MAX_LABELS]?.count ?? 1) : 0;
  const listed = labels.filter(({ count }) => count > highestUnlisted);
  // Without one of its own rows, a label at the boundary would not have been listed.
  const secure = listed.filter(({ count }) => count > highestUnlisted + 1);
  return {
    labels: listed.map(({ label, count }) => ({ label, rows: count })),
    expectedUnlisted: rows - secure.reduce((sum, { count }) => sum + count, 0),
    lengths: isOpen ? binsOf(distribution) : undefined,
  };
}

function baselineColumn(profile: ColumnProfile, rows: number): BaselineColumn {
  const { field, nulls, distribution } = profile;
  const { name, type, size, decimal, dateOrder, timeUnit } = trainingColumnOf(field, 'as it is');
  const common = { name, type, size: type === 'vector' ? size : undefined, decimal, dateOrder, timeUnit };
  if (type === 'string') return { ...common, missing: nulls, ...textColumn(profile, rows - nulls) };
  if (!isNumeric(type) && !isTime(type) && type !== 'boolean') return { ...common, missing: nulls };
  const role = numberRole(profile);
  const values = role === 'id' ? undefined : binsOf(distribution);
  return { ...common, missing: rows - totalWeight(distribution), role, values };
}

export function baselineOf({ rows, columns }: Profile, input: Baseline['input']): Baseline {
  return { rows, input, columns: columns.map((column) => baselineColumn(column, rows)) };
}
