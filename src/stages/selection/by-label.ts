// Aggregates vectors separately for each class of a label.
import { DataError, quote, RowError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { isNull, type NumberColumn, type VectorColumn } from '../../table/columns.ts';
import { take } from '../../table/take.ts';
import { BatchRows } from '../kit/batch-rows.ts';
import type { Accumulator, Aggregator } from '../kit/stage.ts';

/** Spark's limit on the distinct values of something that a test takes for categories. */
export const MAX_CATEGORIES = 10_000;

export interface LabelClass<T> {
  readonly label: number;
  readonly rows: number;
  readonly aggregate: T;
}

export function requireLabels(labels: NumberColumn, name: string): void {
  for (let row = 0; row < labels.length; row++) {
    if (!isNull(labels, row) && !Number.isNaN(labels.values[row])) continue;
    const message = `the label in column ${quote(name)} is ${isNull(labels, row) ? 'null' : 'NaN'}`;
    throw new RowError(row, message, 'drop such rows with SQLTransformer first');
  }
}

function requireFewClasses(classes: number, size: number, name: string): void {
  if (classes <= MAX_CATEGORIES && classes * size <= LIMITS.denseSlots) return;
  const most = Math.min(MAX_CATEGORIES, Math.floor(LIMITS.denseSlots / size));
  throw new DataError(
    `column ${quote(name)} has more than ${most} distinct labels, too many to test ${size} slots against`,
    'use UnivariateFeatureSelector with labelType "continuous"',
  );
}

function rowsByLabel({ values }: NumberColumn): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (let row = 0; row < values.length; row++) {
    const group = groups.get(values[row]);
    if (group) group.push(row);
    else groups.set(values[row], [row]);
  }
  return groups;
}

interface ClassParts<Part> {
  readonly size: number;
  readonly classes: LabelClass<Part>[];
}

export interface ClassTotals<Total> {
  readonly size: number;
  readonly rows: number;
  readonly classes: LabelClass<Total>[];
}

/** Runs the aggregator on each class of rows. A RowError from it is given the row's index in the whole batch. */
export function byLabel<Part, Total>(
  aggregator: Aggregator<VectorColumn, Part, Total>,
  labelName: string,
): Aggregator<VectorColumn, ClassParts<Part>, ClassTotals<Total>> {
  return {
    partial(vectors, _rows, label) {
      requireLabels(label as NumberColumn, labelName);
      const groups = rowsByLabel(label as NumberColumn);
      requireFewClasses(groups.size, vectors.size, labelName);
      const classes = Array.from(groups, ([value, members]) => {
        try {
          const aggregate = aggregator.partial(take(vectors, Int32Array.from(members)), new BatchRows(members.length));
          return { label: value, rows: members.length, aggregate: aggregate };
        } catch (error) {
          throw error instanceof RowError ? new RowError(members[error.row], error.message, error.hint) : error;
        }
      });
      return { size: vectors.size, classes };
    },
    accumulator(resources) {
      const merged = new Map<number, { rows: number; merger: Accumulator<Part, Total> }>();
      let size = 0;
      let allRows = 0;
      return {
        add(part, firstRow) {
          size = part.size;
          for (const { label, rows, aggregate } of part.classes) {
            const entry = merged.get(label) ?? { rows: 0, merger: aggregator.accumulator(resources) };
            merged.set(label, entry);
            requireFewClasses(merged.size, size, labelName);
            entry.merger.add(aggregate, firstRow);
            entry.rows += rows;
            allRows += rows;
          }
        },
        total() {
          const classes = Array.from(merged, ([label, { rows, merger }]) => ({
            label,
            rows,
            aggregate: merger.total(),
          }));
          return { size, rows: allRows, classes };
        },
      };
    },
  };
}
