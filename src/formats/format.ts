// What the engine asks of a format. The main thread opens files and frames output; any thread decodes and encodes.
import type { Batch } from '../table/batch.ts';
import type { DataType, DateOrder, DecimalMark, Schema, SourceMetadata } from '../table/schema.ts';

export type Awaitable<T> = T | Promise<T>;

export const INPUT_FORMATS = ['csv', 'tsv', 'parquet', 'libsvm', 'jsonl', 'text'] as const;
export const OUTPUT_FORMATS = ['csv', 'tsv', 'parquet', 'libsvm', 'jsonl'] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export interface InputFile {
  /** As the user gave it, for messages. */
  readonly name: string;
  /** The values in the `key=value` folders above a part file, already unescaped. */
  readonly partitions: ReadonlyMap<string, string | null>;
  /** The size on disk; unknown for a pipe. */
  readonly size?: number;
  /** Whether `blocks` can be called again once the chunks have been read. */
  readonly canReread: boolean;
  /**
   * The content from its start, with any gzip taken off. An empty block says that a pipe has gone quiet.
   * With `mayReuse`, a block serves only until the next is asked for.
   */
  blocks(mayReuse?: boolean): AsyncIterable<Uint8Array>;
  /** The path of a plain file with the content. A pipe or a `.gz` is first copied to the run's temporary folder. */
  seekablePath(): Promise<string>;
}

export const ESCAPES = ['double', 'backslash', 'none'] as const;
/** As a delimiter: any run of spaces and tabs. */
export const WHITESPACE = 'whitespace';

/** How the training data wrote a column's values, where they have more than one reading. */
export type TrainingNotation = Pick<SourceMetadata, 'decimal' | 'dateOrder' | 'timeUnit'>;

/** How a text file is written, as far as that differs from what its format implies. */
export interface TextDialect {
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly header?: boolean;
  readonly escape?: (typeof ESCAPES)[number];
  readonly comment?: string;
}

/** The settings of `TextDialect` are the user's, and nothing overrides them. */
export interface ReadOptions extends TextDialect {
  /** Types that the user gave. A value that does not fit is an error. */
  readonly types: ReadonlyMap<string, DataType>;
  /** Types that a fit saw. New data is read as these where it can be, and a number type may widen. */
  readonly trainingTypes: ReadonlyMap<string, DataType>;
  readonly trainingNotations?: ReadonlyMap<string, TrainingNotation>;
  /** More spellings of "missing". */
  readonly nulls: readonly string[];
  /** The training data's. It holds unless the file proves otherwise. */
  readonly trainingDialect?: TextDialect;
  readonly encodingErrors?: 'strict' | 'replace';
  readonly rowNames?: boolean;
  readonly keepBlankRows?: boolean;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly indexBase?: number;
  readonly numFeatures?: number;
}

/** A piece of the input. Its bounds depend on the input alone. It must survive `structuredClone`. */
export interface Chunk {
  /** The position of its file among the inputs. */
  readonly file: number;
  /** About how many bytes of input it stands for. */
  readonly inputBytes: number;
  /** These move to the thread that decodes the chunk, which may change them. */
  readonly bytes?: Uint8Array;
  readonly detail?: unknown;
}

export interface DataSource {
  /** Plain data, as it is sent to other threads: `slots` must be arrays. */
  readonly schema: Schema;
  /** Plain data that a decoder needs besides its chunk. */
  readonly decoderOptions: unknown;
  /** What a place in a file is counted in. */
  readonly unit: 'line' | 'row';
  /** For each file, the lines before its first chunk. */
  readonly linesBefore?: readonly number[];
  /** The sum of the chunks' weights, where that is known. */
  readonly totalBytes?: number;
  /** What was settled about the input, for a model to remember. */
  readonly detected?: Pick<ReadOptions, 'indexBase' | 'numFeatures'> & TextDialect;
  /** A later row may turn out to have a decimal comma, so even cells that only pass through must be understood. */
  readonly rewritesCells?: boolean;
  /** `eager` lets a quiet pipe end a chunk early. */
  chunks(eager: boolean): AsyncIterable<Chunk>;
  /** Where the schema was inferred from the head of the input: the same source, inferred from all of it. */
  inferFromAll?(): Promise<DataSource>;
}

export interface DecodedChunk {
  readonly batch: Batch;
  /** The lines (or rows) of the file that the chunk covers. */
  readonly lineCount: number;
}

/** Throws a LineError for bad data. */
export type Decoder = (chunk: Chunk) => Awaitable<DecodedChunk>;

export interface Reader {
  /** `notify` tells the user what was guessed. */
  open(files: readonly InputFile[], options: ReadOptions, notify: (message: string) => void): Promise<DataSource>;
  /** Decodes only `fields`. Those named in `verbatim` go out again in this format, and may keep their `raw` cells. */
  decoder(decoderOptions: unknown, fields: Schema, verbatim: ReadonlySet<string>): Awaitable<Decoder>;
}

export interface WriteOptions {
  readonly vectors?: 'dense' | 'sparse' | 'list';
  readonly delimiter?: string;
  readonly header?: boolean;
  readonly indexBase?: number;
  readonly spreadsheetSafe?: boolean;
  readonly keepTypes?: boolean;
}

/** One batch as it will stand in the file. It must survive `structuredClone`. */
export interface EncodedBatch {
  /** In a buffer of their own, which moves to the main thread. */
  readonly bytes: Uint8Array;
  readonly detail?: unknown;
}

/** Gets the columns in the schema's order, and at least one row. Throws a RowError for a value that it cannot write. */
export type Encoder = (batch: Batch) => Awaitable<EncodedBatch>;

/** What stands around the encoded batches. */
export interface FileFraming {
  head(): Uint8Array;
  /** Told of each batch, in order, as it is written. */
  add?(encoded: EncodedBatch): void;
  tail?(): Uint8Array;
}

export interface Writer {
  /** Throws a UsageError for a schema that the format cannot hold. */
  frame(schema: Schema, options: WriteOptions): FileFraming;
  encoder(schema: Schema, options: WriteOptions): Awaitable<Encoder>;
}
