// The types of the library's public interface. This file imports nothing, as it is published by itself.

export interface SparseVector {
  size: number;
  /** In ascending order, from 0. */
  indices: Int32Array;
  values: Float64Array;
}

/** A dense vector is a `Float64Array`. A whole number is a `bigint` only where a number would round it. */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | string
  | Date
  | Float64Array
  | SparseVector
  | Uint8Array
  | Value[]
  | { [key: string]: Value };

export type Row = Record<string, Value>;

/** Which columns a model gives, and in what form. The keys are those of a spec's `output`. */
export interface ModelOptions {
  /** Names, patterns or kinds, in order. The default is the row's own columns and then each stage's. */
  select?: string | readonly string[];
  /** Vectors to give as one named number for each slot. */
  expand?: string | readonly string[];
  /** `list` gives plain arrays. By default a vector is dense or sparse as it was computed. */
  vectors?: 'dense' | 'sparse' | 'list';
  /** Keeps names to letters, digits and `_`. */
  safeNames?: boolean;
}

/** A fitted pipeline. Calls may overlap, and what they give is the caller's to keep. */
export interface Model {
  /** Null if a stage drops the row. */
  transformRow(row: object): Promise<Row | null>;
  /** The rows that remain, in order. */
  transform(rows: Iterable<object>): Promise<Row[]>;
  /** Writes the bytes that the command would write. */
  save(path: string): Promise<void>;
  /** Waits for the calls under way, and frees what SQL stages hold. */
  close(): Promise<void>;
}

/** The keys of a spec's `input`, which are the command's flags in camel case. */
export interface InputOptions {
  path?: string | readonly string[];
  format?: 'csv' | 'tsv' | 'parquet' | 'libsvm' | 'jsonl' | 'text';
  types?: Readonly<Record<string, string>>;
  null?: string | readonly string[];
  [setting: string]: unknown;
}

/** The keys of a spec's `output`, which are the command's flags in camel case. */
export interface OutputOptions extends ModelOptions {
  path?: string;
  format?: 'csv' | 'tsv' | 'parquet' | 'libsvm' | 'jsonl' | 'text';
  [setting: string]: unknown;
}

export interface StageSpec {
  /** Spark's class name, such as `StandardScaler`. The other keys are its parameters. */
  type: string;
  [param: string]: unknown;
}

/** A spec as an object. Its paths are relative to the working directory. */
export interface Spec {
  input?: string | readonly string[] | InputOptions;
  stages: readonly StageSpec[];
  model?: string;
  output?: string | OutputOptions;
}

export interface JobOptions {
  /** Stops the work. The call then rejects with the signal's reason, and changes no file. */
  signal?: AbortSignal;
  /** Gets what the command would say on standard error: guesses about the input, and warnings. */
  onNotice?: (message: string) => void;
  /** The default is all cores, within a container's limits. It never changes a result. */
  threads?: number;
  /** How many bytes of data to keep in memory before using a temporary file. */
  memory?: number;
}

export interface FitOptions extends JobOptions, ModelOptions {}

/** Each of these wins over the spec's own. */
export interface RunOptions extends JobOptions {
  input?: Spec['input'];
  output?: Spec['output'];
  /** Where to save the model. */
  model?: string;
}

export interface LabelReport {
  column: string;
  kind: 'unseen' | 'pooled' | 'pooled-or-unseen';
  count: number;
  examples: string[];
}

export interface StageReport {
  /** From 1. */
  stage: number;
  type: string;
  /** The rows that it dropped. */
  skipped: number;
  /** The values that the fit never saw. */
  unseen: number;
  /** The values that `minCount` or `maxCategories` pooled. */
  pooled?: number;
  columns?: LabelReport[];
}

/** What `--report` writes. */
export interface Report {
  rowsIn?: number;
  rowsOut?: number;
  stages: StageReport[];
}
