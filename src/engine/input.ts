// The input of a run: its files, and its schema, which may be inferred again as more of the data is seen.
import { InferenceError, quote, suggest } from '../errors.ts';
import type { Chunk, DataSource, InputFormat, ReadOptions } from '../formats/format.ts';
import { type OpenedFile, openInputFiles } from '../formats/io/input-files.ts';
import { STANDARD_STREAM } from '../formats/io/paths.ts';
import type { NestedInference } from '../formats/nested/inference.ts';
import { nestingOf, parentOf } from '../formats/nested/nesting.ts';
import { READERS } from '../formats/registry.ts';
import { alignWithTraining } from '../pipeline/model/align-field.ts';
import type { TrainingSchema } from '../pipeline/pipeline.ts';
import type { InputSettings } from '../pipeline/spec/settings.ts';
import { type DataType, type Field, findField, type Schema } from '../table/schema.ts';
import type { Environment } from './environment.ts';
import { formatOfFiles } from './input-format.ts';
import { openSource, typedNames } from './open-source.ts';
import { readOptions } from './read-options.ts';

export interface InputRequest {
  readonly paths: readonly string[];
  /** The files of those paths, if they are open already. */
  readonly files?: readonly OpenedFile[];
  readonly settings: InputSettings;
  readonly training?: TrainingSchema;
  /** Rows go out as they come, so a pipe is not kept for a second reading. */
  readonly streams?: boolean;
  /** Columns that the data may lack, though they have a type from the user or the model. */
  readonly optional?: readonly string[];
  /** Whether `schema` lists the nested columns, such as `meta.text`, that something has named. */
  readonly listsNested?: boolean;
}

export class RunInput {
  private columns: { readonly all: Schema; readonly topLevel: Schema } = { all: [], topLevel: [] };
  private nestedNames: readonly string[] = [];
  private knownPaths: readonly string[] = [];
  private nested: NestedInference | undefined;
  /** The types of the nested columns rest on the head of the input, and the rest can still be read. */
  private isNestedProvisional = false;
  /** The types in SQL that were inferred for `json` columns, by name. */
  private readonly structTypes = new Map<string, string>();

  private constructor(
    readonly format: InputFormat,
    readonly files: readonly OpenedFile[],
    readonly options: ReadOptions,
    private readonly training: TrainingSchema | undefined,
    private readonly listsNested: boolean,
    private readonly notify: (message: string) => void,
    public source: DataSource,
  ) {
    this.adopt(source);
  }

  static async open(request: InputRequest, environment: Environment): Promise<RunInput> {
    const paths = request.paths.length > 0 ? request.paths : [STANDARD_STREAM];
    const files = request.files ?? openInputFiles(paths, request.streams ?? false);
    for (const file of files) environment.own(file);
    const notify = (message: string): void => environment.warn(message);
    const format = request.settings.format ?? (await formatOfFiles(files, notify));
    // The workers start up while the head of the input is read.
    environment.pool.expect(files.reduce((sum, file) => sum + (file.size ?? 0), 0));
    const options = readOptions(request.settings, request.training);
    const { optional = [], listsNested = false } = request;
    const reader = await READERS[format]();
    const source = await openSource({
      reader,
      files,
      options,
      optional,
      addsAbsentColumns: format === 'jsonl',
      notify,
    });
    const input = new RunInput(format, files, options, request.training, listsNested, notify, source);
    await input.addTypedNested(optional);
    return input;
  }

  get schema(): Schema {
    return this.listsNested ? this.columns.all : this.columns.topLevel;
  }

  /** A view for reading only, whose schema lists the nested columns in any case. */
  get withNested(): RunInput {
    return Object.create(this, { listsNested: { value: true } });
  }

  /** The types rest on the head of the input, and the rest of it can still be consulted. */
  get isProvisional(): boolean {
    return this.source.inferFromAll !== undefined || this.isNestedProvisional;
  }

  async inferFromAll(): Promise<void> {
    if (!this.isProvisional) return;
    if (this.source.inferFromAll) this.adopt(await this.source.inferFromAll());
    if (this.nestedNames.length > 0) await this.inferNested(true);
  }

  /** Makes a column of a member of a JSON object or a struct. Returns false if no row has it. */
  async addNested(name: string): Promise<boolean> {
    if (findField(this.columns.all, name) || !name.includes('.')) return false;
    if (this.format === 'jsonl' && !parentOf(name, this.source.schema)) await this.inferFromAll();
    if (findField(this.columns.all, name)) return true;
    if (!parentOf(name, this.source.schema)) return false;
    const before = this.nestedNames;
    await this.setNested([...before, name]);
    if (findField(this.columns.all, name) && !this.nested?.absent.includes(name)) return true;
    this.knownPaths = this.nested?.paths ?? [];
    await this.setNested(before);
    return false;
  }

  /** Gives a `json` column the type of its structs. `used` may have been renamed. Returns false if it has none. */
  async inferStructs(used: Field): Promise<boolean> {
    const isSame = (field: Field): boolean => (used.source ? field.source === used.source : field.name === used.name);
    const name = this.columns.topLevel.find(isSame)?.name;
    if (name === undefined || this.format === 'parquet' || this.structTypes.has(name)) return false;
    await this.inferFromAll();
    const field = findField(this.source.schema, name);
    const { inferStructType } = await import('./infer-structs.ts');
    const type = field?.type === 'json' ? await inferStructType(this, field) : undefined;
    if (type === undefined) return false;
    this.structTypes.set(name, type);
    this.setColumns(this.columns.all);
    return true;
  }

  /** The hint for a dotted name that `addNested` did not find. */
  nestedHint(name: string): string | undefined {
    const isNested = this.knownPaths.length > 0 && parentOf(name, this.source.schema);
    return isNested ? suggest(name, this.knownPaths) : undefined;
  }

  /** Does the work, and does it again with types from the whole input if those from its head prove wrong. */
  async retryingInference<T>(work: () => Promise<T>, canUndo: () => boolean = () => true): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof InferenceError && this.isProvisional && canUndo())) throw error;
      await this.inferFromAll();
      return work();
    }
  }

  /** Returns false if the column is not one whose type was inferred. */
  retype(name: string, type: DataType): boolean {
    const field = findField(this.columns.all, name);
    if (!field?.source?.inferred) return false;
    const source = { format: field.source.format, empty: field.source.empty };
    const retyped = { name: field.name, type, size: type === 'vector' ? field.source.vectorSize : undefined, source };
    this.setColumns(this.columns.all.map((other) => (other === field ? retyped : other)));
    return true;
  }

  chunks(eager: boolean): AsyncIterable<Chunk> {
    if (!this.isProvisional) for (const file of this.files) file.markLastRead();
    return this.source.chunks(eager);
  }

  /** `line` counts from the first row of the file. */
  locationOf(file: number, line?: number): string {
    const { name } = this.files[file];
    if (line === undefined) return name;
    const number = (this.source.linesBefore?.[file] ?? 0) + line + 1;
    return this.source.unit === 'line' ? `${name}:${number}` : `${name}: row ${number}`;
  }

  /** A column with no value so far keeps the type that a stage asked for, unless the types can still be inferred again. */
  fieldToDecode(field: Field, isCarried: boolean): Field {
    const empty = field.source?.empty && (this.isProvisional || field.source.inferred);
    const source = field.source && Object.assign({}, field.source, { empty, isPassThrough: isCarried });
    return { ...field, source };
  }

  /** As with a top-level JSON key, a nested column that has a type exists even if no row has it. */
  private async addTypedNested(optional: readonly string[]): Promise<void> {
    const { schema } = this.source;
    const isNested = (name: string): boolean => parentOf(name, schema) !== undefined && !findField(schema, name);
    const names = typedNames(this.options).filter(isNested);
    if (names.length === 0) return;
    await this.setNested(names);
    const absent = this.nested?.absent ?? [];
    for (const name of absent.filter((other) => !optional.includes(other))) {
      this.notify(`no row read so far has the key ${quote(name)}, so it is null there`);
    }
    const kept = names.filter((name) => !(absent.includes(name) && optional.includes(name)));
    if (kept.length < names.length) await this.setNested(kept);
  }

  private async setNested(names: readonly string[]): Promise<void> {
    const isSurveyed = this.nestedNames.length > 0 && !this.isProvisional;
    this.nestedNames = names;
    try {
      await this.inferNested(isSurveyed);
    } catch (error) {
      if (!(error instanceof InferenceError && this.source.inferFromAll)) throw error;
      return this.inferFromAll();
    }
    if (this.nested?.absent.length) await this.inferFromAll();
  }

  private async inferNested(readsAll: boolean): Promise<void> {
    const { source, options } = this;
    const { inferNested } = await import('../formats/nested/inference.ts');
    const canReread = this.format === 'parquet' || this.files.every((file) => file.canReread);
    const wanted = readsAll ? 'all' : 'head';
    this.nested = await inferNested({
      names: this.nestedNames.filter((name) => !findField(source.schema, name)),
      reader: await READERS[this.format](),
      source,
      options,
      extent: canReread ? wanted : 'quick',
      locationOf: (file, line) => this.locationOf(file, line),
    });
    this.isNestedProvisional = canReread && !readsAll && this.nestedNames.length > 0;
    for (const notice of this.nested.notices) this.notify(notice);
    this.adopt(source);
  }

  private setColumns(fields: Schema): void {
    const all = fields.map((field) => {
      const sqlType = this.structTypes.get(field.name);
      return sqlType === undefined ? field : { ...field, source: { ...field.source, sqlType, isSqlTypeAssumed: true } };
    });
    this.columns = { all, topLevel: all.filter((field) => !nestingOf(field)) };
  }

  private adopt(source: DataSource): void {
    const nested = this.nested?.fields ?? [];
    const parents = new Map(nested.map(nestingOf).map((nesting) => [nesting?.parent.name, nesting?.parent]));
    const topLevel = source.schema.map((field) => (field.source?.empty && parents.get(field.name)) || field);
    const schema = [...topLevel, ...nested];
    const used = this.training?.columns.filter((column) => !column.assumed) ?? [];
    const memories = new Map(used.map((column) => [findField(schema, column.name), column]));
    this.source = source;
    const fields = schema.map((field) => {
      const memory = memories.get(field);
      return memory ? alignWithTraining(field, memory) : field;
    });
    this.setColumns(fields);
  }
}
