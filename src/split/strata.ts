// Reads the column that a split depends on, and groups its rows into strata: by label, or by quartile.
import type { Environment } from '../engine/environment.ts';
import type { Run } from '../engine/run.ts';
import { DataError, quote } from '../errors.ts';
import type { BlockStore } from '../runtime/resources.ts';
import { labelText } from '../table/labels.ts';
import type { Field } from '../table/schema.ts';
import { type Blocks, orderStatistic } from './order-statistics.ts';
import { valuesSink } from './sinks.ts';

const MAX_LABELS = 100_000;
/** A number with more values than this is a measurement, unless it looks like the code of a class. */
const MAX_NUMERIC_LABELS = 20;
const MAX_CLASSES = 1000;
const MIN_CLASS_ROWS = 10;
const QUARTILES = [0.25, 0.5, 0.75];

/** A whole column as doubles, in a store that spills to disk, with a block for each chunk of the input. */
export class StoredColumn {
  /** For text: the labels in order of first appearance, of which the values are positions. */
  readonly labels = new Map<string, number>();
  rows = 0;
  missing = 0;

  private constructor(
    readonly field: Field,
    private readonly store: BlockStore,
  ) {}

  static async read(run: Run, field: Field, isTime: boolean, environment: Environment): Promise<StoredColumn> {
    const column = new StoredColumn(field, environment.createSmallStore());
    const passes = run.transform({ wanted: new Set([field.name]) }, { sink: valuesSink({ field, isTime }) });
    for await (const { result } of passes)
      column.add(result.output?.values ?? new Float64Array(0), result.output?.labels);
    return column;
  }

  readonly blocks: Blocks = () => this.eachBlock();

  private *eachBlock(): Generator<Float64Array> {
    for (let index = 0; index < this.store.count; index++) {
      const { buffer, byteOffset, length } = this.store.get(index);
      yield new Float64Array(buffer, byteOffset, length / Float64Array.BYTES_PER_ELEMENT);
    }
  }

  private add(values: Float64Array, labels: readonly string[] | undefined): void {
    const positions = new Int32Array(labels?.length ?? 0).fill(-1);
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (Number.isNaN(value)) {
        this.missing++;
      } else if (labels) {
        if (positions[value] < 0) positions[value] = this.positionOf(labels[value]);
        values[row] = positions[value];
      }
    }
    this.rows += values.length;
    this.store.add(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  }

  private positionOf(label: string): number {
    const position = this.labels.get(label) ?? this.labels.size;
    this.labels.set(label, position);
    if (position < MAX_LABELS) return position;
    const message = `column ${quote(this.field.name)} has more than ${MAX_LABELS} labels, too many to stratify by`;
    throw new DataError(message, 'to keep the rows of each value together, give it to --key');
  }
}

export interface Strata {
  /** Null names the stratum of the missing values. */
  readonly names: readonly (string | null)[];
  readonly sizes: readonly number[];
  stratumOf(value: number): number;
}

/** The rows of each value, in order of first appearance; nothing if there are more values than `most`. */
function countValues({ blocks }: StoredColumn, most: number): Map<number, number> | undefined {
  const counts = new Map<number, number>();
  for (const values of blocks()) {
    for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
    if (counts.size > most) return undefined;
  }
  return counts;
}

function areClasses(counts: ReadonlyMap<number, number>): boolean {
  const present = [...counts].filter(([value]) => !Number.isNaN(value));
  if (present.length <= MAX_NUMERIC_LABELS) return true;
  return present.every(([value, rows]) => Number.isInteger(value) && rows >= MIN_CLASS_ROWS);
}

export function valueText(value: number, { type }: Field): string {
  return type === 'timestamp' ? labelText(BigInt(value), type) : labelText(value, type === 'float' ? 'double' : type);
}

function byLabel({ field, labels }: StoredColumn, counts: ReadonlyMap<number, number>): Strata {
  const texts = [...labels.keys()];
  const nameOf = (value: number): string => (field.type === 'string' ? texts[value] : valueText(value, field));
  const values = [...counts.keys()].sort((a, b) => Number(Number.isNaN(a)) - Number(Number.isNaN(b)) || a - b);
  const strata = new Map(values.map((value, stratum) => [value, stratum]));
  return {
    names: values.map((value) => (Number.isNaN(value) ? null : nameOf(value))),
    sizes: values.map((value) => counts.get(value) as number),
    stratumOf: (value) => strata.get(value) as number,
  };
}

function byQuartile({ field, blocks, rows, missing }: StoredColumn): Strata {
  const present = rows - missing;
  const quartiles = QUARTILES.map((fraction) => orderStatistic(blocks, Math.ceil(fraction * present) - 1));
  const bounds = quartiles.filter(({ value }, at) => at === 0 || value !== quartiles[at - 1].value);
  const rowsUpTo = [0, ...bounds.map(({ below, equal }) => below + equal), present];
  const texts = bounds.map(({ value }) => valueText(value, field));
  const ranges = texts.map((text, at) => (at === 0 ? `up to ${text}` : `${texts[at - 1]} to ${text}`));
  return {
    names: [...ranges, `above ${texts.at(-1)}`, null],
    sizes: [...rowsUpTo.slice(1).map((upTo, at) => upTo - rowsUpTo[at]), missing],
    stratumOf(value) {
      if (Number.isNaN(value)) return bounds.length + 1;
      let stratum = 0;
      while (stratum < bounds.length && value > bounds[stratum].value) stratum++;
      return stratum;
    },
  };
}

export function strataOf(column: StoredColumn): Strata {
  const isText = column.field.type === 'string';
  const counts = countValues(column, isText ? Number.POSITIVE_INFINITY : MAX_CLASSES);
  return counts && (isText || areClasses(counts)) ? byLabel(column, counts) : byQuartile(column);
}
