// Compares new data with a baseline: first the columns and their types, then the values in one pass.
import type { Environment } from '../../engine/environment.ts';
import { RunInput } from '../../engine/input.ts';
import { Run } from '../../engine/run.ts';
import { DataError, InferenceError, quote } from '../../errors.ts';
import { openRereadableFiles } from '../../formats/io/input-files.ts';
import { distributionsLoaded } from '../../math/distributions.ts';
import type { TrainingColumn } from '../../pipeline/pipeline.ts';
import type { InputSettings } from '../../pipeline/spec/settings.ts';
import { type Field, findField, isNumeric, isScalar, isVectorLike, itemType, namesOf } from '../../table/schema.ts';
import { type Baseline, type BaselineColumn, isTime } from './baseline.ts';
import { addCounts, type CountedColumn, countBinsSink, emptyCounts } from './count-bins.ts';
import { type ColumnReport, judgeColumn, type Problem, type Thresholds } from './judge.ts';

export interface CompareRequest {
  readonly baseline: Baseline;
  readonly paths: readonly string[];
  readonly settings: InputSettings;
  readonly thresholds: Thresholds;
  /** The baseline's columns that count. */
  readonly columns: readonly BaselineColumn[];
  /** Those that may be absent, such as a model's label. */
  readonly optional: readonly string[];
}

export type Comparison = {
  readonly passed: boolean;
  readonly problems: Problem[];
  /** The worst first. */
  readonly columns: ColumnReport[];
  readonly rows: { readonly before: number; readonly now: number };
  /** Columns that the baseline lacks. They are no problem. */
  readonly newColumns: string[];
};

const KINDS_BY_SEVERITY = ['missing-column', 'type', 'nulls', 'new-labels', 'drift'];

function isCompatible(before: BaselineColumn, now: Field): boolean {
  if (isVectorLike(before.type) && isVectorLike(now.type)) {
    return before.size === undefined || now.size === undefined || before.size === now.size;
  }
  const areBoth = (isOfKind: (type: Field['type']) => unknown): boolean =>
    Boolean(isOfKind(before.type) && isOfKind(now.type));
  return (
    before.type === now.type ||
    areBoth(isNumeric) ||
    areBoth(isTime) ||
    (areBoth(itemType) && now.source?.empty === true)
  );
}

/** Text such as `007`, or a mix of numbers and words, may be all numbers in another sample. */
function mayLookTyped({ role, labels = [] }: BaselineColumn): boolean {
  return (
    role !== undefined || labels.length === 0 || labels.some(({ label }) => /^[+-]?[\d.]|^(true|false)$/i.test(label))
  );
}

function typeProblem(before: BaselineColumn, now: Field): Problem {
  const typeText = ({ type, size }: Pick<Field, 'type' | 'size'>): string =>
    type === 'vector' && size !== undefined ? `vector of ${size}` : type;
  const cell = now.source?.nonNumericCell;
  const cause = cell && isNumeric(before.type) ? `, as ${cell.place} has ${quote(cell.text)}` : '';
  const [was, is] = [typeText(before), typeText(now)];
  return {
    column: before.name,
    kind: 'type',
    message: `the type was ${was}, and is ${is}${cause}`,
    before: was,
    now: is,
  };
}

function severity({ problems }: ColumnReport): number {
  return problems.length > 0 ? KINDS_BY_SEVERITY.indexOf(problems[0].kind) : KINDS_BY_SEVERITY.length;
}

class Comparer {
  /** The columns to read with the baseline's type, as a model would. The others' types are inferred. */
  private readonly typed: Set<BaselineColumn>;
  /** The columns that had a value which their type could not hold, each with that value's error. */
  private readonly failed = new Map<BaselineColumn, InferenceError>();
  private readonly files;

  constructor(
    private readonly request: CompareRequest,
    private readonly environment: Environment,
  ) {
    const hasValues = ({ missing }: BaselineColumn): boolean => missing < request.baseline.rows;
    const isTypedScalar = ({ type }: BaselineColumn): boolean => isScalar(type) && type !== 'string';
    this.typed = new Set(request.columns.filter((column) => hasValues(column) && isTypedScalar(column)));
    this.files = openRereadableFiles(request.paths);
  }

  async compare(): Promise<Comparison> {
    const { baseline, paths, settings, columns } = this.request;
    const training = { ...baseline.input, columns: [...this.typed] as TrainingColumn[] };
    const request = { paths, files: this.files, settings, training, optional: namesOf(columns) };
    const input = await RunInput.open(request, this.environment);
    try {
      const comparison = await input.retryingInference(() => this.attempt(input));
      return comparison ?? (await this.compare());
    } catch (error) {
      const column = error instanceof InferenceError && findField([...this.typed], error.column ?? '');
      if (!column) throw error;
      this.typed.delete(column as BaselineColumn);
      this.failed.set(column as BaselineColumn, error);
      return this.compare();
    }
  }

  private schemaProblem(column: BaselineColumn, field: Field | undefined): Problem | undefined {
    if (!field) return { column: column.name, kind: 'missing-column', message: 'the column is missing' };
    const failure = this.failed.get(column);
    if (failure) return { column: column.name, kind: 'type', message: failure.message, before: column.type };
    const isUnknown = column.missing === this.request.baseline.rows || field.source?.empty;
    return isUnknown || isCompatible(column, field) ? undefined : typeProblem(column, field);
  }

  /** Gives nothing if the input must be opened again, with more columns typed. */
  private async attempt(input: RunInput): Promise<Comparison | undefined> {
    const { baseline, optional, thresholds } = this.request;
    const hasProblem = (column: BaselineColumn): unknown =>
      this.schemaProblem(column, findField(input.schema, column.name));
    // The head of the input alone is no ground for an alarm.
    if (this.request.columns.some(hasProblem)) await input.inferFromAll();
    const { schema } = input;
    const columns = this.request.columns.filter(({ name }) => findField(schema, name) || !optional.includes(name));
    const retyped = columns.filter((column) => {
      const isScalarNow = isScalar(findField(schema, column.name)?.type ?? 'json');
      return (
        column.type === 'string' && isScalarNow && hasProblem(column) && mayLookTyped(column) && !this.typed.has(column)
      );
    });
    for (const column of retyped) this.typed.add(column);
    if (retyped.length > 0) return undefined;

    const reports: ColumnReport[] = [];
    const counted: CountedColumn[] = [];
    for (const column of columns) {
      const field = findField(schema, column.name);
      const problem = this.schemaProblem(column, field);
      if (problem) reports.push({ name: column.name, type: column.type, problems: [problem] });
      else if (field) counted.push({ baseline: column, name: field.name, type: field.type });
    }
    const totals = counted.map((column) => emptyCounts(column.baseline));
    const run = await Run.open({ stages: [] }, input, this.environment);
    for await (const { result } of run.transform(
      { wanted: new Set(namesOf(counted)) },
      { sink: countBinsSink(counted) },
    )) {
      for (const [position, counts] of (result.output ?? []).entries()) addCounts(totals[position], counts);
    }
    const rowsNow = run.rowsIn ?? 0;
    if (rowsNow === 0)
      throw new DataError(`${input.files[0].name}: there are no rows to compare`, 'check what made the file');
    const context = { thresholds, rowsBefore: baseline.rows, rowsNow, columnCount: columns.length };
    for (const [position, column] of counted.entries())
      reports.push(judgeColumn(column.baseline, totals[position], context));
    reports.sort((a, b) => severity(a) - severity(b) || (b.psi ?? 0) - (a.psi ?? 0));
    const problems = reports.flatMap((report) => report.problems);
    const newColumns = namesOf(schema).filter((name) => !findField(baseline.columns, name));
    return {
      passed: problems.length === 0,
      problems,
      columns: reports,
      rows: { before: baseline.rows, now: rowsNow },
      newColumns,
    };
  }
}

export async function compare(request: CompareRequest, environment: Environment): Promise<Comparison> {
  if (request.baseline.rows === 0) throw new DataError('the baseline has no rows', 'profile the training data');
  await distributionsLoaded;
  return new Comparer(request, environment).compare();
}
