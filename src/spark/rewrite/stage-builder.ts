// The stages of Spark's that stand for one of ours. Spark's never replace a column, so they go by way of working ones.
import { quote, UsageError } from '../../errors.ts';
import type { StageRecord } from '../../pipeline/pipeline.ts';
import type { Params } from '../../stages/kit/params.ts';
import {
  type DataType,
  type Field,
  findField,
  hasField,
  itemType,
  requireField,
  type Schema,
} from '../../table/schema.ts';
import { asDouble, sqlName } from './sql-text.ts';

/** A stage that Spark has as it stands. */
export type SparkStage = Omit<StageRecord, 'number'>;

export function cannotRewrite(feature: string, hint: string): UsageError {
  return new UsageError(`Spark has nothing that does what ${feature} does`, hint);
}

export function sqlStage(statement: string): SparkStage {
  return { type: 'SQLTransformer', params: { statement } };
}

/** Spark's stages take a dot for a path into a struct. */
export function needsQuoting(name: string): boolean {
  return /[.`]/.test(name);
}

export class SparkStageBuilder {
  /** Expressions by name: the columns that are made before the stages, and those that the table ends up with. */
  private readonly prepared = new Map<string, string>();
  private readonly results = new Map<string, string>();
  private readonly tempColumns: string[] = [];
  private readonly stages: SparkStage[] = [];
  private needsProjection = false;

  /** `schema` is the table that the step meets. `stem` starts no name that the pipeline knows. */
  constructor(
    readonly schema: Schema,
    private readonly tempPrefix: string,
  ) {}

  get usesTempColumns(): boolean {
    return this.tempColumns.length > 0;
  }

  tempColumn(): string {
    this.tempColumns.push(`${this.tempPrefix}${this.tempColumns.length}`);
    return this.tempColumns[this.tempColumns.length - 1];
  }

  /** A working column that holds the expression when the stages begin. */
  prepare(sql: string): string {
    const name = this.tempColumn();
    this.prepared.set(name, sql);
    return name;
  }

  field(name: string): Field {
    return requireField(this.schema, name);
  }

  /** The column under a name that Spark's stages can take. */
  input(name: string): string {
    return needsQuoting(name) ? this.prepare(sqlName(name)) : name;
  }

  /** The same, cast to double if it is of one of the types that Spark's stage refuses as numbers. */
  numberInput(name: string, refused: readonly DataType[] = ['string', 'boolean']): string {
    return refused.includes(this.field(name).type) ? this.prepare(asDouble(sqlName(name))) : this.input(name);
  }

  vectorInput(name: string): string {
    if (itemType(this.field(name).type) === undefined) return this.input(name);
    const hint = `fit the model with --types ${name}=vector, and give Spark that column as a vector`;
    throw new UsageError(`column ${quote(name)} is a list, and Spark's stage takes only a vector`, hint);
  }

  /** The name to give a stage so that its result ends up as this column. */
  output(name: string): string {
    // Spark does not tell names apart by their letter case.
    const alike = findField(this.schema, name);
    if (alike && alike.name !== name) {
      throw new UsageError(`to Spark, ${quote(name)} and ${quote(alike.name)} are one column`, 'give it another name');
    }
    const isDirect = !alike && !needsQuoting(name) && !this.needsProjection;
    if (isDirect) return name;
    const tempColumns = this.tempColumn();
    this.compute(name, sqlName(tempColumns));
    return tempColumns;
  }

  /** Makes the column of an expression, once the stages are done. */
  compute(name: string, sql: string): void {
    // New columns that follow this one must be placed as it is, to stay behind it.
    this.needsProjection ||= !hasField(this.schema, name);
    this.results.set(name, sql);
  }

  add(type: string, params: Params, state?: unknown): void {
    this.stages.push({ type, params, state });
  }

  private static extension(columns: Iterable<[string, string]>): string {
    const items = [...columns].map(([name, sql]) => `, ${sql} AS ${sqlName(name)}`);
    return `SELECT *${items.join('')} FROM __THIS__`;
  }

  /** The stages, with the working columns left in the table. */
  buildWithTempColumns(): SparkStage[] {
    return [...(this.prepared.size > 0 ? [sqlStage(SparkStageBuilder.extension(this.prepared))] : []), ...this.stages];
  }

  /** Only the pipe operator SET replaces a column where it stands, whatever other columns the table has. */
  build(): SparkStage[] {
    if (this.results.size === 0 && this.tempColumns.length === 0) return this.buildWithTempColumns();
    const added = [...this.results].filter(([name]) => !hasField(this.schema, name));
    const replaced = [...this.results].filter(([name]) => hasField(this.schema, name));
    const assignments = replaced.map(([name, sql]) => `${sqlName(name)} = ${sql}`);
    const clauses = [
      SparkStageBuilder.extension(added),
      ...(assignments.length > 0 ? [`SET ${assignments.join(', ')}`] : []),
      ...(this.tempColumns.length > 0 ? [`DROP ${this.tempColumns.map(sqlName).join(', ')}`] : []),
    ];
    return [...this.buildWithTempColumns(), sqlStage(clauses.join(' |> '))];
  }
}
