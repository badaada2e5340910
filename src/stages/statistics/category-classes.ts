// Aggregates the rows of each class for each fold and category, for TargetEncoder with a label that has classes.
import { DataError, quote } from '../../errors.ts';
import { type Column, type DictionaryColumn, type NumberColumn, numberColumn } from '../../table/columns.ts';
import { asDictionaryColumn } from '../../table/dictionary.ts';
import type { Field } from '../../table/schema.ts';
import { stringAt } from '../../table/text.ts';
import type { Accumulator, Aggregator } from '../kit/stage.ts';
import { type CategoryTargets, categoryTargets, type TargetOptions } from './category-targets.ts';
import { usedCodes } from './label-counts.ts';

/** Each class costs a pass over the batch, and a slot for each row. */
export const MOST_CLASSES = 100;

/** By class, the `counts` of its own rows. */
export type ClassCounts = Map<string, CategoryTargets>;

export function requireFewClasses(count: number, { name }: Field): void {
  if (count <= MOST_CLASSES) return;
  const hint = 'if it holds numbers, set targetType to "continuous"; otherwise pool the rare ones with StringIndexer';
  throw new DataError(`column ${quote(name)} has more than ${MOST_CLASSES} classes`, hint);
}

/** A number that is NaN is a missing label. */
export function isClass(name: string, { type }: Field): boolean {
  return name !== 'NaN' || type === 'string';
}

/** 1 in the rows of the class, and NaN, which is no label, in the others. */
function onlyClass({ codes }: DictionaryColumn, code: number): NumberColumn {
  const labels = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) labels[row] = codes[row] === code ? 1 : Number.NaN;
  return numberColumn(labels);
}

export function categoryClasses(
  options: TargetOptions,
  field: Field,
): Aggregator<NumberColumn, ClassCounts, ClassCounts> {
  const ofOneClass = categoryTargets(options);
  return {
    partial(column, rows, given) {
      const label = asDictionaryColumn(given as Column);
      const counts: ClassCounts = new Map();
      for (const code of usedCodes(label)) {
        const name = stringAt(label.dictionary, code);
        if (isClass(name, field)) counts.set(name, ofOneClass.partial(column, rows, onlyClass(label, code)));
        requireFewClasses(counts.size, field);
      }
      return counts;
    },
    accumulator(resources) {
      const byClass = new Map<string, Accumulator<CategoryTargets, CategoryTargets>>();
      return {
        add(counts, firstRow) {
          for (const [name, part] of counts) {
            if (!byClass.has(name)) byClass.set(name, ofOneClass.accumulator(resources));
            byClass.get(name)?.add(part, firstRow);
          }
          requireFewClasses(byClass.size, field);
        },
        total: () => new Map([...byClass].map(([name, accumulator]) => [name, accumulator.total()])),
      };
    },
  };
}

/** For each wanted class, the statistics of all rows with a label that is 1 in that class and 0 in the others. */
export function targetsOfClasses(byClass: ClassCounts, wanted: readonly string[]): CategoryTargets[] {
  const size = [...byClass.values()].reduce((sum, { counts }) => sum + counts.length, 0);
  const all = { folds: new Int32Array(size), categories: new Float64Array(size), counts: new Float64Array(size) };
  const sums = wanted.map(() => new Float64Array(size));
  let start = 0;
  for (const [name, { folds, categories, counts }] of byClass) {
    all.folds.set(folds, start);
    all.categories.set(categories, start);
    all.counts.set(counts, start);
    sums[wanted.indexOf(name)]?.set(counts, start);
    start += counts.length;
  }
  return sums.map((ofClass) => ({ ...all, sums: ofClass }));
}
