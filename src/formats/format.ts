// The interfaces between the engine and a format. The main thread opens files and writes headers and footers; any
// thread decodes chunks and encodes batches.
import type { Batch } from '../table/batch.ts';
import type { DataType, DateOrder, DecimalMark, Schema, SourceMetadata } from '../table/schema.ts';

export type Awaitable<T> = T | Promise<T>;

export const INPUT_FORMATS = ['csv', 'tsv', 'parquet', 'libsvm', 'jsonl', 'text'] as const;
export const OUTPUT_FORMATS = ['csv', 'tsv', 'parquet', 'libsvm', 'jsonl', 'text'] as const;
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
   * The decompressed content from its start. An empty block means that a pipe has gone idle. With `mayReuse`, a block
   * is valid only until the next one is requested.
   */
  blocks(mayReuse?: boolean): AsyncIterable<Uint8Array>;
  /**
   * The path of an uncompressed file with the content. A pipe or a compressed file is first copied to a temporary file.
   */
  seekablePath(): Promise<string>;
}

export const ESCAPES = ['double', 'backslash', 'none'] as const;
/** As a delimiter: any run of spaces and tabs. */
export const WHITESPACE = 'whitespace';

/** How the training data wrote a column's values, for those that can be read in several ways. */
export type TrainingNotation = Pick<SourceMetadata, 'decimal' | 'dateOrder' | 'timeUnit'>;

/** The ways in which a text file differs from its format's defaults. */
export interface TextDialect {
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly header?: boolean;
  readonly escape?: (typeof ESCAPES)[number];
  readonly comment?: string;
}

/** The keys inherited from `TextDialect` come from the user, and override detection. */
export interface ReadOptions extends TextDialect {
  /** Types that the user gave. A value that does not fit is an error. */
  readonly types: ReadonlyMap<string, DataType>;
  /** The training data's types. New data is read as these where possible, and a number type may widen. */
  readonly trainingTypes: ReadonlyMap<string, DataType>;
  readonly trainingNotations?: ReadonlyMap<string, TrainingNotation>;
  /** Additional tokens that mean a missing value. */
  readonly nulls: readonly string[];
  /** The training data's dialect, which applies unless the file proves otherwise. */
  readonly trainingDialect?: TextDialect;
  readonly encodingErrors?: 'strict' | 'replace';
  readonly rowNames?: boolean;
  readonly keepBlankRows?: boolean;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly indexBase?: number;
  readonly numFeatures?: number;
}

/**
 * A piece of the input, decoded as one batch. Its bounds depend only on the input. It must survive `structuredClone`.
 */
export interface Chunk {
  /** The position of its file among the inputs. */
  readonly file: number;
  /** Roughly how many bytes of input it covers, for progress and for deciding when to start workers. */
  readonly inputBytes: number;
  /** Transferred to the thread that decodes the chunk, which may overwrite them. */
  readonly bytes?: Uint8Array;
  readonly detail?: unknown;
  /** Set for a few consecutive chunks that are decoded sooner by one thread, as they share compressed pages. */
  readonly siblings?: { readonly position: number; readonly count: number };
}

export interface DataSource {
  /** Plain data, as it is sent to other threads: `slots` must be arrays. */
  readonly schema: Schema;
  /** Plain data that a decoder needs besides its chunk. */
  readonly decoderOptions: unknown;
  /** Whether error messages locate a value by line or by row. */
  readonly unit: 'line' | 'row';
  /** For each file, the lines before its first chunk. */
  readonly linesBefore?: readonly number[];
  /** The sum of the chunks' `inputBytes`, if it is known in advance. */
  readonly totalBytes?: number;
  /** The detected settings that a model saves. */
  readonly detected?: Pick<ReadOptions, 'indexBase' | 'numFeatures'> & TextDialect;
  /** Pass-through cells must be parsed too, since a later row may have a decimal comma that is written as a point. */
  readonly rewritesCells?: boolean;
  /** With `eager`, an idle pipe ends a chunk early, so that its rows are not held back. */
  chunks(eager: boolean): AsyncIterable<Chunk>;
  /** Present if the schema was inferred from a sample. Gives the same source with a schema inferred from all rows. */
  inferFromAll?(): Promise<DataSource>;
  /** Whether decoding these columns in each pass costs less than caching them, with this much memory for the cache. */
  isWorthRereading?(names: ReadonlySet<string>, memoryBytes: number): boolean;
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
  /**
   * Decodes only `fields`. Those in `verbatim` will be written in the same format, and may keep their `raw` cells. The
   * batches have no `blocks` unless `allowsBlocks`.
   */
  decoder(
    decoderOptions: unknown,
    fields: Schema,
    verbatim: ReadonlySet<string>,
    allowsBlocks?: boolean,
  ): Awaitable<Decoder>;
}

export interface WriteOptions {
  readonly vectors?: 'dense' | 'sparse' | 'list';
  readonly delimiter?: string;
  readonly header?: boolean;
  readonly indexBase?: number;
  readonly spreadsheetSafe?: boolean;
  readonly keepTypes?: boolean;
}

/** One batch as output bytes. It must survive `structuredClone`. */
export interface EncodedBatch {
  /** They have a buffer of their own, which is transferred to the main thread. */
  readonly bytes: Uint8Array;
  readonly detail?: unknown;
}

/** Gets at least one row, and reads the columns with `columnOf`. Throws a RowError for a value that it cannot write. */
export type Encoder = (batch: Batch) => Awaitable<EncodedBatch>;

/** The header and the footer around the encoded batches. */
export interface FileFraming {
  head(): Uint8Array;
  /** Called for each batch in output order, so that the footer can describe it. */
  add?(encoded: EncodedBatch): void;
  tail?(): Uint8Array;
}

export interface Writer {
  /** Throws a UsageError for a schema that the format cannot hold. */
  frame(schema: Schema, options: WriteOptions): FileFraming;
  encoder(schema: Schema, options: WriteOptions): Awaitable<Encoder>;
}
