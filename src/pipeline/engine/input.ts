// The input of a run: its files, and its columns as they are to be read.
import { Misfit } from '../../errors.ts';
import type { Chunk, InputFormat, ReadOptions, Source } from '../../formats/format.ts';
import { type OpenedFile, openInputFiles, STANDARD_STREAM } from '../../formats/io/input-files.ts';
import { READERS } from '../../formats/registry.ts';
import { type DataType, type Field, findField, type Schema } from '../../table/schema.ts';
import { withMemory } from '../model/with-memory.ts';
import type { RememberedInput } from '../recipe.ts';
import type { InputSettings } from '../spec/settings.ts';
import type { Environment } from './environment.ts';
import { formatOfFiles } from './input-format.ts';
import { readOptions } from './read-options.ts';

export interface InputRequest {
  readonly paths: readonly string[];
  /** The files of those paths, if they are open already. */
  readonly files?: readonly OpenedFile[];
  readonly settings: InputSettings;
  readonly remembered?: RememberedInput;
  /** Rows go out as they come, so a pipe is not kept for a second reading. */
  readonly streams?: boolean;
}

export class Input {
  schema: Schema = [];

  private constructor(
    readonly format: InputFormat,
    readonly files: readonly OpenedFile[],
    readonly options: ReadOptions,
    private readonly remembered: RememberedInput | undefined,
    public source: Source,
  ) {
    this.adopt(source);
  }

  static async open(request: InputRequest, environment: Environment): Promise<Input> {
    const paths = request.paths.length > 0 ? request.paths : [STANDARD_STREAM];
    const files = request.files ?? openInputFiles(paths, request.streams ?? false);
    const notify = (message: string): void => environment.warn(message);
    const format = request.settings.format ?? (await formatOfFiles(files, notify));
    // The workers start up while the head of the input is read.
    environment.pool.expect(files.reduce((sum, file) => sum + (file.size ?? 0), 0));
    const options = readOptions(request.settings, request.remembered);
    const source = await (await READERS[format]()).open(files, options, notify);
    return new Input(format, files, options, request.remembered, source);
  }

  /** The types rest on the head of the input, and the rest of it can still be consulted. */
  get isProvisional(): boolean {
    return this.source.survey !== undefined;
  }

  async survey(): Promise<void> {
    if (this.source.survey) this.adopt(await this.source.survey());
  }

  /** Does the work, and does it again with types from the whole input if those from its head prove wrong. */
  async withRightTypes<T>(work: () => Promise<T>, canUndo: () => boolean = () => true): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Misfit && this.isProvisional && canUndo())) throw error;
      await this.survey();
      return work();
    }
  }

  /** Returns false if the column is not one whose type was inferred. */
  retype(name: string, type: DataType): boolean {
    const field = findField(this.schema, name);
    if (!field?.source?.inferred) return false;
    const source = { format: field.source.format, empty: field.source.empty };
    this.schema = this.schema.map((other) => (other === field ? { name: field.name, type, source } : other));
    return true;
  }

  chunks(eager: boolean): AsyncIterable<Chunk> {
    if (!this.isProvisional) for (const file of this.files) file.lastRead();
    return this.source.chunks(eager);
  }

  /** `line` counts from the first row of the file. */
  placeOf(file: number, line?: number): string {
    const { name } = this.files[file];
    if (line === undefined) return name;
    const number = (this.source.linesBefore?.[file] ?? 0) + line + 1;
    return this.source.unit === 'line' ? `${name}:${number}` : `${name}: row ${number}`;
  }

  /** Once the run cannot start again, an empty column that a stage has given a type simply takes that type. */
  fieldToDecode(field: Field, isCarried: boolean): Field {
    const empty = field.source?.empty && (this.isProvisional || field.source.inferred);
    return { ...field, source: field.source && { ...field.source, empty, carried: isCarried } };
  }

  private adopt(source: Source): void {
    const used = this.remembered?.columns.filter((column) => !column.assumed) ?? [];
    const memories = new Map(used.map((column) => [findField(source.schema, column.name), column]));
    this.source = source;
    this.schema = source.schema.map((field) => {
      const memory = memories.get(field);
      return memory ? withMemory(field, memory) : field;
    });
  }
}
