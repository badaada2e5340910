// Fits TargetEncoder on a cluster by queries, where Spark's own estimator cannot: with classes, or with folds.
import { DataError, quote } from '../../errors.ts';
import type { InputAdapter } from '../../stages/kit/input-adapters.ts';
import { type ClassCounts, isClass, requireFewClasses } from '../../stages/statistics/category-classes.ts';
import { type CategoryTargets, NULL_CATEGORY } from '../../stages/statistics/category-targets.ts';
import type { Field } from '../../table/schema.ts';
import { type ColumnMapping, labelSql } from '../rewrite/each-column.ts';
import { asDouble, asString, sqlName } from '../rewrite/sql-text.ts';
import type { SparkStageBuilder } from '../rewrite/stage-builder.ts';
import type { FitRequest } from './adapter.ts';

type Request = FitRequest<{ readonly folds: number | undefined; readonly targetType: string }>;
/** A fold, a category, the number of their rows, and the rows' class or the sum of their labels. */
type Group = [number, string | null, number, string];

export function foldSql({ rowNumbers }: SparkStageBuilder, folds = 1): string {
  return rowNumbers ? `CAST(${sqlName(rowNumbers)} % ${folds} AS INT)` : '0';
}

function groupColumns(request: Request, { input }: ColumnMapping): string {
  const fold = foldSql(request.newBuilder(), request.step.record.params.folds);
  return `${fold}, ${asString(asDouble(sqlName(input.sources[0])))}, count(*)`;
}

function categoryOf(text: string | null, { name }: Field): number {
  if (text === null) return NULL_CATEGORY;
  const value = Number(text);
  if (value >= 0 && value === (value | 0)) return value | 0;
  const message = `column ${quote(name)} has ${text}, which is not the index of a category`;
  throw new DataError(message, 'put the column through StringIndexer first');
}

function targetsOf(groups: Group[], { input }: ColumnMapping, sumOf: (group: Group) => number): CategoryTargets {
  return {
    folds: Int32Array.from(groups, ([fold]) => fold),
    categories: Float64Array.from(groups, ([, text]) => categoryOf(text, input.field)),
    counts: Float64Array.from(groups, ([, , count]) => count),
    sums: Float64Array.from(groups, sumOf),
  };
}

export async function countClasses(
  request: Request,
  mapping: ColumnMapping,
  label: InputAdapter,
): Promise<ClassCounts> {
  const name = labelSql(label);
  const select = `SELECT ${groupColumns(request, mapping)}, ${name} FROM __THIS__`;
  const groups = await request.query<Group>(`${select} WHERE ${name} IS NOT NULL GROUP BY 1, 2, 4`);
  const classes = [...new Set(groups.map(([, , , text]) => text))].filter((text) => isClass(text, label.field));
  requireFewClasses(classes.length, label.field);
  const counts: ClassCounts = new Map();
  for (const wanted of classes) {
    const own = groups.filter(([, , , text]) => text === wanted);
    counts.set(
      wanted,
      targetsOf(own, mapping, ([, , count]) => count),
    );
  }
  return counts;
}

export async function sumLabels(
  request: Request,
  mapping: ColumnMapping,
  label: InputAdapter,
): Promise<CategoryTargets> {
  const value = asDouble(sqlName(label.sources[0]));
  if (request.step.record.params.targetType === 'binary') {
    const strays = `SELECT ${asString(value)} FROM __THIS__ WHERE ${value} NOT IN (0, 1) AND NOT isnan(${value}) LIMIT 1`;
    for (const [stray] of await request.query<[string]>(strays)) {
      const message = `column ${quote(label.field.name)} has ${stray}, but a binary label is 0 or 1`;
      throw new DataError(message, 'set targetType to "continuous"');
    }
  }
  const select = `SELECT ${groupColumns(request, mapping)}, ${asString(`sum(${value})`)} FROM __THIS__`;
  const groups = await request.query<Group>(
    `${select} WHERE ${value} IS NOT NULL AND NOT isnan(${value}) GROUP BY 1, 2`,
  );
  return targetsOf(groups, mapping, ([, , , sum]) => Number(sum));
}
