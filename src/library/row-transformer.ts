// Applies a model to rows in memory. The stages are bound once for each schema that the rows turn out to have.
import { readOptions } from '../engine/read-options.ts';
import { FeatmillError, LineError, UsageError } from '../errors.ts';
import { NullValues } from '../formats/cells/null-values.ts';
import type { ReadOptions } from '../formats/format.ts';
import type { Nesting } from '../formats/nested/nesting.ts';
import { alignWithTraining } from '../pipeline/model/align-field.ts';
import { schemaOfTraining } from '../pipeline/model/training-schema.ts';
import type { Model, TrainingColumn } from '../pipeline/pipeline.ts';
import { type MutableBatch, withLine } from '../pipeline/plan-runner.ts';
import type { OutputSettings } from '../pipeline/spec/settings.ts';
import { bindSteps, schemaAfter } from '../pipeline/steps.ts';
import { arena } from '../runtime/arena.ts';
import { requireStage } from '../stages/registry.ts';
import type { Batch } from '../table/batch.ts';
import type { Column } from '../table/columns.ts';
import { type Field, findField, type Schema } from '../table/schema.ts';
import { explainNonNumeric } from '../table/text-to-numbers.ts';
import { BoundModel } from './bound-model.ts';
import { isRow, notARow } from './json-value.ts';
import { inputKeys, passThroughField, rowPositions } from './pass-through.ts';
import { copyColumn, decodeAsJson, type InputRow } from './rows-to-columns.ts';

/** Gets some of the resulting rows, with the columns in the order of `fields`. It must copy what it keeps. */
export type Collector = (batch: Batch, fields: Schema) => void;

interface Input {
  readonly batch: MutableBatch;
  readonly schema: Schema;
  /** The same for any two inputs that can share one binding. */
  readonly signature: string;
}

interface CacheEntry {
  readonly binding: Promise<BoundModel>;
  bound?: BoundModel;
  /** The calls that are using it. It is closed only when there are none. */
  users: number;
}

/** Rows with ever new keys must not fill the memory with bindings. */
const MAX_BINDINGS = 16;

function withRow(error: unknown, row: number | undefined): unknown {
  if (!(error instanceof FeatmillError) || row === undefined) return error;
  const { exitCode, message, hint, column, stage } = error;
  return Object.assign(new FeatmillError(exitCode, message, hint).at(`row ${row}`), { row, column, stage });
}

function withRowOfLine(error: unknown): unknown {
  return withRow(error, error instanceof LineError ? error.line : undefined);
}

function fieldSignature({ name, type, size, sparse, source }: Field): string {
  return JSON.stringify([name, type, size, sparse, source?.numeric, source?.decimal, source?.currency]);
}

export class RowTransformer {
  private readonly options: ReadOptions;
  private readonly nullValues: NullValues;
  /** The columns that the stages read, as the fit saw them. */
  private readonly used = new Map<string, { field: Field; training: TrainingColumn }>();
  private readonly usedSchema: Schema;
  /** SQL can read any column, so the rows' other keys must be typed columns too. */
  private readonly hasTableStage: boolean;
  /** False if the selection names only columns that the model knows, so that other keys need no look. */
  private needsOtherKeys = true;
  /** The used columns that the selection depends on. */
  private needed: ReadonlySet<string> | undefined;
  private readonly bindings = new Map<string, CacheEntry>();
  private readonly pending = new Set<Promise<void>>();
  private isClosed = false;

  private constructor(
    private readonly model: Model,
    private readonly settings: OutputSettings,
  ) {
    this.options = readOptions({}, model.input);
    this.nullValues = new NullValues(this.options.nulls);
    this.hasTableStage = model.stages.some(({ type }) => requireStage(type).kind === 'table');
    const schema = schemaOfTraining(model.input);
    for (const [position, training] of model.input.columns.entries()) {
      if (!training.assumed) this.used.set(training.name, { field: schema[position], training });
    }
    this.usedSchema = [...this.used.values()].map(({ field }) => field);
  }

  /** Checks the settings as far as that needs no rows. */
  static async open(model: Model, settings: OutputSettings): Promise<RowTransformer> {
    const transformer = new RowTransformer(model, settings);
    if (transformer.hasTableStage || !settings.select) return transformer;
    const { usedSchema } = transformer;
    const known = schemaAfter(await bindSteps(model.stages, usedSchema, (error) => error), usedSchema);
    if (!settings.select.every((name) => findField(known, name))) return transformer;
    const entry = transformer.bindingFor({ schema: usedSchema, signature: '' });
    transformer.needsOtherKeys = false;
    transformer.needed = (await entry.binding).plan.inputColumns;
    return transformer;
  }

  /** Gives a promise only if it had to wait: for SQL, or to bind the stages to a new schema. */
  transform(rows: readonly unknown[], collect: Collector): Promise<void> | undefined {
    if (this.isClosed) throw new UsageError('the model is closed', 'load it again');
    if (rows.length === 0) return undefined;
    try {
      const input = this.readInput(rows);
      const entry = this.bindingFor(input);
      const { bound } = entry;
      if (!bound?.isSyncFor(rows.length)) return this.track(this.transformAsync(input.batch, entry, collect));
      arena.withBatchScope(() => emit(bound.transformSync(input.batch), bound, collect));
      return undefined;
    } catch (error) {
      throw withRowOfLine(error);
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.allSettled(this.pending);
    const entries = [...this.bindings.values()];
    this.bindings.clear();
    for (const { bound } of entries) await bound?.close();
  }

  private async track(work: Promise<void>): Promise<void> {
    this.pending.add(work);
    try {
      await work;
    } finally {
      this.pending.delete(work);
    }
  }

  private async transformAsync(batch: Batch, entry: CacheEntry, collect: Collector): Promise<void> {
    entry.users++;
    try {
      const bound = await entry.binding;
      for await (const result of bound.transform(batch)) emit(result, bound, collect);
    } catch (error) {
      throw withRowOfLine(error);
    } finally {
      entry.users--;
      await this.evictBindings();
    }
  }

  private readInput(given: readonly unknown[]): Input {
    for (let row = 0; row < given.length; row++) {
      if (!isRow(given[row])) throw withRow(notARow(), row);
    }
    const rows = given as readonly InputRow[];
    const columns = new Map<string, Column>();
    const batch = { length: rows.length, columns, origins: null, lines: null };
    let schema = this.usedSchema;
    let signature = '';
    for (const { field, training } of this.used.values()) {
      if (this.needed?.has(field.name) === false) continue;
      const copied = copyColumn(rows, field, this.nullValues);
      if (copied) {
        columns.set(field.name, copied);
        continue;
      }
      const decoded = decodeAsJson(rows, field.name, this.options, this.nullValues);
      const aligned = alignWithTraining(decoded.field, training);
      columns.set(field.name, decoded.column);
      requireNumbers(aligned, training);
      if (fieldSignature(aligned) === fieldSignature(field)) continue;
      schema = schema.map((other) => (other === field ? aligned : other));
      signature += fieldSignature(aligned);
    }
    const input = { batch, schema, signature };
    return this.needsOtherKeys ? this.withOtherKeys(input, rows) : input;
  }

  /** The schema has the rows' keys in their order, and then the used columns that they lack. */
  private withOtherKeys({ batch, schema: used, signature }: Input, rows: readonly InputRow[]): Input {
    const keys = inputKeys(rows);
    const keySchema: Schema = keys.map((name) => ({ name, type: 'string' }));
    const usedByKey = new Map(used.map((field) => [findField(keySchema, field.name)?.name, field]));
    const positions = rowPositions(rows.length);
    const otherField = (key: string): Field => {
      if (!this.hasTableStage) {
        batch.columns.set(key, positions);
        return passThroughField(key, rows);
      }
      const { field, column } = decodeAsJson(rows, key, this.options, this.nullValues);
      batch.columns.set(key, column);
      return { ...field, source: undefined };
    };
    const present = keys.map((key) => usedByKey.get(key) ?? otherField(key));
    const lacking = used.filter((field) => !findField(keySchema, field.name));
    const schema = [...present, ...lacking.map((field) => markIfNested(field, rows))];
    const shapes = schema.map(({ name, type, size, source }) => [name, type, size, source?.format !== undefined]);
    return { batch, schema, signature: signature + JSON.stringify(shapes) };
  }

  private bindingFor({ schema, signature }: Omit<Input, 'batch'>): CacheEntry {
    const cached = this.bindings.get(signature);
    if (cached) return cached;
    const entry: CacheEntry = { binding: BoundModel.bind(this.model.stages, schema, this.settings), users: 0 };
    entry.binding.then(
      (bound) => {
        entry.bound = bound;
      },
      () => this.bindings.delete(signature),
    );
    this.bindings.set(signature, entry);
    return entry;
  }

  /** Closes the oldest bindings that no call is using. */
  private async evictBindings(): Promise<void> {
    for (const [signature, { users, bound }] of this.bindings) {
      if (this.bindings.size <= MAX_BINDINGS) return;
      if (users > 0) continue;
      this.bindings.delete(signature);
      await bound?.close();
    }
  }
}

function emit(batch: Batch, { output }: BoundModel, collect: Collector): void {
  if (batch.length === 0) return;
  try {
    collect(output.arrange(batch), output.fields);
  } catch (error) {
    throw withLine(error, batch);
  }
}

/** A word where the fit saw whole numbers makes the column text, which would otherwise fail with no row to name. */
function requireNumbers({ name, type, source }: Field, training: TrainingColumn): void {
  const cell = source?.nonNumericCell;
  if (type !== 'string' || training.type === 'string' || !cell) return;
  const row = Number(cell.place.slice('row '.length));
  throw Object.assign(new LineError(row, ...explainNonNumeric(name, cell.text, cell.kind)), { column: name });
}

/** A nested column, such as `meta.text`, is given back only if it is selected by name. */
function markIfNested(field: Field, rows: readonly InputRow[]): Field {
  const parentName = field.name.split('.')[0];
  if (parentName === field.name || !rows.some((row) => isRow(row[parentName]))) return field;
  const nesting: Nesting = { parent: { name: parentName, type: 'json' }, path: field.name, nulls: [] };
  return { ...field, source: { ...field.source, format: { nesting } } };
}
