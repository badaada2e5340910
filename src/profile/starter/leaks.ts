// Finds target leakage: a column that by itself predicts the label almost perfectly, on a sample of the rows.
import type { Environment } from '../../engine/environment.ts';
import type { RunInput } from '../../engine/input.ts';
import { Run } from '../../engine/run.ts';
import { isScalar } from '../../table/schema.ts';
import type { ColumnProfile, Profile } from '../profile.ts';
import { type SampledValue, sampleSink } from './sample-sink.ts';

const SAMPLE_ROWS = 10_000;
const SAMPLE_CELLS = 2_000_000;
const MIN_LABELLED_ROWS = 30;
/** Neighbouring numbers are pooled until a group has this many rows. */
const MIN_GROUP_ROWS = 5;
/** A label of numbers with no more distinct values is taken as classes. */
const MAX_NUMERIC_CLASSES = 20;
const LEAKING_R_SQUARED = 0.95;

export interface Leak {
  readonly name: string;
  readonly rSquared: number;
}

/** The rows of each distinct value. Numbers come in ascending order. */
function rowsByValue(values: readonly SampledValue[]): [SampledValue, number[]][] {
  const groups = new Map<SampledValue, number[]>();
  for (const [row, value] of values.entries()) {
    if (!groups.has(value)) groups.set(value, []);
    groups.get(value)?.push(row);
  }
  const numbers = [...groups].filter(([value]) => typeof value === 'number');
  const others = [...groups].filter(([value]) => typeof value !== 'number');
  return [...numbers.sort(([a], [b]) => (a as number) - (b as number)), ...others];
}

function groupsOf(values: readonly SampledValue[]): number[][] {
  const groups: number[][] = [];
  let pool: number[] | undefined;
  for (const [value, rows] of rowsByValue(values)) {
    const isRareNumber = typeof value === 'number' && rows.length < MIN_GROUP_ROWS;
    if (isRareNumber && pool && pool.length < MIN_GROUP_ROWS) pool.push(...rows);
    else groups.push(rows);
    pool = isRareNumber ? groups.at(-1) : undefined;
  }
  return groups;
}

/** A group's sum of squared distances from its mean: of one-hot vectors for classes, and of ranks for numbers. */
type SumOfSquares = (rows: readonly number[]) => number;

function sumOfSquaresOf(labels: readonly SampledValue[]): SumOfSquares {
  const byValue = rowsByValue(labels);
  if (typeof labels[0] === 'string' || byValue.length <= MAX_NUMERIC_CLASSES) {
    return (rows) => {
      const classes = rowsByValue(rows.map((row) => labels[row]));
      return rows.length - classes.reduce((sum, [, own]) => sum + own.length * own.length, 0) / rows.length;
    };
  }
  // Ranks keep a few extreme labels from deciding the result.
  const ranks = new Float64Array(labels.length);
  let below = 0;
  for (const [, rows] of byValue) {
    for (const row of rows) ranks[row] = below + rows.length / 2;
    below += rows.length;
  }
  return (rows) => {
    const mean = rows.reduce((sum, row) => sum + ranks[row], 0) / rows.length;
    return rows.reduce((sum, row) => sum + (ranks[row] - mean) * (ranks[row] - mean), 0);
  };
}

/** Each row is predicted from the other rows of its group (leave-one-out), so that an id explains nothing. */
function leaveOneOutRSquared(groups: number[][], sumOfSquares: SumOfSquares, total: number, count: number): number {
  let error = 0;
  for (const rows of groups) {
    const inflation = rows.length / (rows.length - 1);
    error += rows.length === 1 ? total / count : inflation * inflation * sumOfSquares(rows);
  }
  return 1 - error / total;
}

async function sampleOf(
  names: string[],
  stride: number,
  input: RunInput,
  environment: Environment,
): Promise<SampledValue[][]> {
  const run = await Run.open({ stages: [] }, input, environment);
  const parts: SampledValue[][][] = [];
  for await (const { result } of run.transform({ wanted: new Set(names) }, { sink: sampleSink({ names, stride }) })) {
    if (result.output) parts.push(result.output);
  }
  return names.map((_, column) => parts.flatMap((part) => part[column]));
}

/** Among the named columns. */
export async function findLeaks(
  { rows, columns }: Profile,
  features: ReadonlySet<string>,
  label: ColumnProfile,
  input: RunInput,
  environment: Environment,
): Promise<Leak[]> {
  if (!isScalar(label.field.type)) return [];
  const scalars = columns.filter(({ field }) => features.has(field.name) && isScalar(field.type));
  const names = scalars.map(({ field }) => field.name);
  const stride = Math.ceil(rows / Math.min(SAMPLE_ROWS, SAMPLE_CELLS / (names.length + 1)));
  const [sampledLabels, ...sampled] = await sampleOf([label.field.name, ...names], stride, input, environment);
  const isLabelled = (_: unknown, row: number): boolean => sampledLabels[row] !== null;
  const labels = sampledLabels.filter(isLabelled);
  if (labels.length < MIN_LABELLED_ROWS || new Set(labels).size < 2) return [];
  const sumOfSquares = sumOfSquaresOf(labels);
  const total = sumOfSquares([...labels.keys()]);
  return names
    .map((name, at) => {
      const groups = groupsOf(sampled[at].filter(isLabelled));
      return { name, rSquared: leaveOneOutRSquared(groups, sumOfSquares, total, labels.length) };
    })
    .filter(({ rSquared }) => rSquared >= LEAKING_R_SQUARED);
}
