// Collects the Spark stages that stand for one stage of featmill. A Spark stage can neither replace a column nor
// take every name and type, so SQL before and after the stages moves values through temporary columns.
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
import type { SparkVersion } from './spark-versions.ts';
import { asDouble, sqlName } from './sql-text.ts';

/** Spark's analyzer takes a few of its 100 rounds for each assignment of a `|> SET`. */
const MAX_ASSIGNMENTS = 20;

/** A stage that Spark has, and that needs no more rewriting. */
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

/** The table that a step reads, and how Spark's metadata for it differs from featmill's. */
export interface SparkTable {
  readonly schema: Schema;
  /** The table after the step. */
  readonly outputSchema: Schema;
  readonly slotNamesMayDiffer: boolean;
  /** The columns that Spark takes for categories, and featmill for plain numbers. */
  readonly markedCategorical: ReadonlySet<string>;
  readonly sparkVersion: SparkVersion;
  /** A temporary column that numbers the rows from 0. Only the rows that the step was fitted on have one. */
  readonly rowNumbers?: string;
}

export class SparkStageBuilder {
  /** SQL expressions by column name: those computed before the stages, and the outputs computed after them. */
  private readonly prepared = new Map<string, string>();
  private readonly results = new Map<string, string>();
  private readonly conditions: string[] = [];
  private readonly tempColumns: string[] = [];
  private readonly stages: SparkStage[] = [];
  private needsProjection = false;
  private readonly schema: Schema;

  /** No column of the table may start with `tempPrefix`. */
  constructor(
    private readonly table: SparkTable,
    private readonly tempPrefix: string,
  ) {
    this.schema = table.schema;
    if (table.rowNumbers) this.tempColumns.push(table.rowNumbers);
  }

  get rowNumbers(): string | undefined {
    return this.table.rowNumbers;
  }

  /** Whether Spark may know the slots of a vector by other names than featmill does. */
  get slotNamesMayDiffer(): boolean {
    return this.table.slotNamesMayDiffer || this.tempColumns.length > 0;
  }

  isMarkedCategorical(name: string): boolean {
    return this.table.markedCategorical.has(name);
  }

  tempColumn(): string {
    this.tempColumns.push(`${this.tempPrefix}${this.tempColumns.length}`);
    return this.tempColumns[this.tempColumns.length - 1];
  }

  /** Returns a temporary column that holds the SQL expression before the stages run. */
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

  /** Like `input`, with a cast to double for the types that Spark's stage does not take as numbers. */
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
    const temp = this.tempColumn();
    this.compute(name, sqlName(temp));
    return temp;
  }

  /** Sets an output column to a SQL expression, which is evaluated after the stages. */
  compute(name: string, sql: string): void {
    // To keep the columns in order, later new ones must come from the final projection too.
    this.needsProjection ||= !hasField(this.schema, name);
    this.results.set(name, sql);
  }

  add(type: string, params: Params, state?: unknown): void {
    this.stages.push({ type, params, state });
  }

  /** Like `prepare`, for an expression of what the stages so far have added. */
  addSql(sql: string): string {
    const name = this.tempColumn();
    this.stages.push(sqlStage(SparkStageBuilder.extension([[name, sql]])));
    return name;
  }

  /** Adds a VectorAssembler of SQL expressions, whose result is this output column. A null becomes NaN. */
  assemble(output: string, slots: readonly string[]): void {
    const inputCols = slots.map((sql) => this.prepare(sql));
    this.add('VectorAssembler', { inputCols, outputCol: this.output(output), handleInvalid: 'keep' });
  }

  /** Drops the rows for which the SQL condition does not hold, before anything is computed. */
  keepRowsWhere(condition: string): void {
    this.conditions.push(condition);
  }

  private static extension(columns: Iterable<[string, string]>): string {
    const items = [...columns].map(([name, sql]) => `, ${sql} AS ${sqlName(name)}`);
    return `SELECT *${items.join('')} FROM __THIS__`;
  }

  /** Names every column, which is the only way for Spark 3.5 to replace or drop one. */
  private projection(): string {
    const items = this.table.outputSchema.map(({ name }) => {
      const sql = this.results.get(name);
      return sql === undefined ? sqlName(name) : `${sql} AS ${sqlName(name)}`;
    });
    return `SELECT ${items.join(', ')} FROM __THIS__`;
  }

  /** The stages, with the temporary columns left in the table. */
  buildWithTempColumns(): SparkStage[] {
    if (this.prepared.size + this.conditions.length === 0) return [...this.stages];
    const filter = this.conditions.length > 0 ? ` WHERE ${this.conditions.join(' AND ')}` : '';
    return [sqlStage(SparkStageBuilder.extension(this.prepared) + filter), ...this.stages];
  }

  /** The stages, and SQL that places the outputs. Only `|> SET` replaces a column in place without naming the rest. */
  build(): SparkStage[] {
    if (this.results.size === 0 && this.tempColumns.length === 0) return this.buildWithTempColumns();
    const added = [...this.results].filter(([name]) => !hasField(this.schema, name));
    const replaced = [...this.results].filter(([name]) => hasField(this.schema, name));
    if (this.table.sparkVersion === '3.5' && (replaced.length > 0 || this.tempColumns.length > 0)) {
      return [...this.buildWithTempColumns(), sqlStage(this.projection())];
    }
    const assignments = replaced.map(([name, sql]) => `${sqlName(name)} = ${sql}`);
    const statements = [[SparkStageBuilder.extension(added)]];
    for (let first = 0; first < assignments.length; first += MAX_ASSIGNMENTS) {
      if (first > 0) statements.push([SparkStageBuilder.extension([])]);
      statements.at(-1)?.push(`SET ${assignments.slice(first, first + MAX_ASSIGNMENTS).join(', ')}`);
    }
    if (this.tempColumns.length > 0) statements.at(-1)?.push(`DROP ${this.tempColumns.map(sqlName).join(', ')}`);
    return [...this.buildWithTempColumns(), ...statements.map((clauses) => sqlStage(clauses.join(' |> ')))];
  }
}
