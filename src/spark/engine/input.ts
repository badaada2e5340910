// An input for Spark. Its format and types are inferred here from its first rows, and the executors check the rest.
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Environment } from '../../engine/environment.ts';
import { RunInput } from '../../engine/input.ts';
import { quote, UsageError } from '../../errors.ts';
import type { Notation } from '../../formats/cells/cells.ts';
import { readHead } from '../../formats/cells/text-file.ts';
import type { CsvDialect } from '../../formats/csv/dialect.ts';
import { WHITESPACE } from '../../formats/format.ts';
import { chooseEncoding, UTF_8 } from '../../formats/io/encodings.ts';
import { openInputFiles } from '../../formats/io/input-files.ts';
import { isUrl, STANDARD_STREAM } from '../../formats/io/paths.ts';
import type { LibsvmLayout } from '../../formats/libsvm/layout.ts';
import { formatOfPath } from '../../formats/registry.ts';
import type { TrainingSchema } from '../../pipeline/pipeline.ts';
import type { InputSettings } from '../../pipeline/spec/settings.ts';
import { type DataType, type Field, isScalar, itemType } from '../../table/schema.ts';
import { type Cluster, locationOf } from './cluster.ts';

const HEAD_BYTES = 2 ** 20;
const [NEWLINE, QUOTE] = [10, 34];
const AS_PARQUET = 'convert it to Parquet with featmill first';

export function requireSharedPaths(paths: readonly string[]): void {
  const isStream = (path: string): boolean => {
    const stats = isUrl(path) ? undefined : statSync(path, { throwIfNoEntry: false });
    return path === STANDARD_STREAM || (stats !== undefined && !stats.isFile() && !stats.isDirectory());
  };
  if (paths.length > 0 && !paths.some(isStream)) return;
  throw new UsageError(
    'Spark cannot read standard input or a pipe',
    'name a file or a folder that the cluster can read',
  );
}

/** Up to the last line break that is outside quotes. */
function wholeRows(head: Buffer, hasQuotes: boolean): Buffer {
  let end = 0;
  let isQuoted = false;
  for (let at = 0; at < head.length; at++) {
    if (hasQuotes && head[at] === QUOTE) isQuoted = !isQuoted;
    if (head[at] === NEWLINE && !isQuoted) end = at + 1;
  }
  return head.subarray(0, end || head.lastIndexOf(NEWLINE) + 1);
}

/** Copies the start of a remote input into a local folder, in the same format and the same partition. */
async function fetchHead(paths: readonly string[], settings: InputSettings, cluster: Cluster): Promise<string> {
  const location = locationOf(paths[0]);
  const part = await cluster.call<string>('first_part', { path: location });
  const plainName = part.replace(/\.(gz|bz2|zst|lz4|snappy|deflate)$/i, '');
  const format = settings.format ?? formatOfPath(plainName) ?? 'csv';
  const folder = cluster.newFolder();
  if (format === 'parquet') {
    await cluster.call('copy_first_row', { paths: paths.map(patternFor), into: folder });
    return folder;
  }
  const isPartition = (name: string): boolean => name.includes('=') && !location.split('/').includes(name);
  const partition = join(folder, ...part.split('/').slice(0, -1).filter(isPartition));
  mkdirSync(partition, { recursive: true });
  const into = join(partition, `head.${format}`);
  await cluster.call('copy_head', { path: part, into, size: HEAD_BYTES });
  const head = readFileSync(into);
  if (head.length === HEAD_BYTES) writeFileSync(into, wholeRows(head, format === 'csv' || format === 'tsv'));
  return folder;
}

/** Spark takes every path for a pattern. A URL may be one; a plain path names one file. */
function patternFor(path: string): string {
  return isUrl(path) ? locationOf(path) : locationOf(path).replace(/[\\*?[\]{}]/g, '\\$&');
}

function csvDialect({ source }: RunInput, isSample: boolean): object {
  const dialects = (source.decoderOptions as { files: { dialect: CsvDialect }[] }).files.map(({ dialect }) => dialect);
  const filled = dialects.filter(({ names }) => names.length > 0);
  const { names, delimiter, escape: escaping, isPadded, hasHeader, comment } = filled[0] ?? dialects[0];
  if (delimiter === WHITESPACE || comment !== undefined) {
    throw new UsageError('Spark cannot read CSV with comments, or with runs of spaces as its delimiter', AS_PARQUET);
  }
  for (const other of filled) {
    if (other.skipLines > Number(hasHeader) || other.hasTrailing) {
      throw new UsageError(
        'Spark cannot read CSV with lines above its header or delimiters after its rows',
        AS_PARQUET,
      );
    }
    if (other.delimiter !== delimiter || other.names.some((name, at) => name !== names[at])) {
      throw new UsageError('Spark needs one delimiter and one order of columns in all inputs', AS_PARQUET);
    }
  }
  return { names, delimiter, escape: escaping, isPadded, hasHeader, checksHeaders: isSample && hasHeader };
}

function libsvmWidth({ source }: RunInput, isSample: boolean, isGiven: boolean): number {
  const { base, width, hasQuery, hasSeveralLabels } = source.decoderOptions as LibsvmLayout;
  if (base !== 1 || hasQuery || hasSeveralLabels) {
    throw new UsageError("Spark's LibSVM has indices from 1, one label and no qid", AS_PARQUET);
  }
  if (isSample && !isGiven) throw new UsageError('the width of LibSVM at a URL is not known', 'give --num-features');
  return width;
}

/** The kinds of value are those of `kind_of` in the driver. A wide long is one that a double would round. */
const WIDENINGS: [type: DataType, kinds: string[]][] = [
  ['int', ['int']],
  ['long', ['int', 'long', 'wide long']],
  ['double', ['int', 'long', 'double']],
  ['boolean', ['boolean']],
  ['date', ['date']],
  ['timestamp', ['date', 'timestamp']],
];

/** The narrowest type that holds the values of the first rows, and values of these kinds. */
export function typeHolding({ type, source }: Field, kinds: readonly string[]): DataType {
  const all = source?.empty && kinds.length > 0 ? kinds : [type, ...kinds];
  return WIDENINGS.find(([, held]) => all.every((kind) => held.includes(kind)))?.[0] ?? 'string';
}

function isGuess({ type, source }: Field): boolean {
  return source?.inferred === true && isScalar(type) && (type !== 'string' || source.empty === true);
}

export interface SparkInputRequest {
  readonly paths: readonly string[];
  readonly settings: InputSettings;
  readonly training?: TrainingSchema;
}

export class SparkInput {
  private readonly types: Map<string, DataType>;
  /** The types were inferred from the first rows only. */
  private isProvisional = false;

  private constructor(
    private readonly request: SparkInputRequest,
    private readonly headPaths: readonly string[],
    readonly environment: Environment,
  ) {
    this.types = new Map(request.settings.types);
  }

  static async locate(request: SparkInputRequest, cluster: Cluster, given: Environment): Promise<SparkInput> {
    const { paths, settings } = request;
    const headPaths = paths.some(isUrl) ? [await fetchHead(paths, settings, cluster)] : paths;
    // Only the first rows are read here, which needs no worker threads.
    return new SparkInput(request, headPaths, new Environment(1, given.memoryBytes, given.listener));
  }

  private get isSample(): boolean {
    return this.headPaths !== this.request.paths;
  }

  setType(name: string, type: DataType): void {
    this.types.set(name, type);
  }

  async open(): Promise<RunInput> {
    const settings = { ...this.request.settings, types: this.types };
    const files = openInputFiles(this.headPaths, false);
    // Spark lists a folder by itself, so it would read deleted rows and skipped files.
    if (files.some((file) => file.delta || file.notices?.length)) {
      const hint = 'run without --engine spark, or give a folder that holds only the data';
      throw new UsageError('Spark is not given a Delta Lake table, or a folder with other files than data', hint);
    }
    const input = await RunInput.open({ ...this.request, settings, files }, this.environment);
    if (input.format !== 'parquet') {
      const { bytes, isWhole } = await readHead(files[0].blocks(), HEAD_BYTES);
      const { encoding } = chooseEncoding(bytes, isWhole, input.options);
      if (encoding !== UTF_8) {
        throw new UsageError(`Spark is given UTF-8 only, and the input is ${encoding}`, AS_PARQUET);
      }
    }
    this.isProvisional = input.isProvisional || (this.isSample && ['csv', 'tsv', 'jsonl'].includes(input.format));
    // The rest of the input is for the executors to look at.
    input.source = { ...input.source, inferFromAll: undefined };
    return input;
  }

  /** The options with which the driver reads the input. Throws for an input that Spark cannot read. */
  describe(input: RunInput): object {
    const { format, options, schema } = input;
    const isText = format !== 'parquet' && format !== 'libsvm';
    const columns = schema.map((field) => {
      const { name, type, source } = field;
      const isReadable = type !== 'binary' && itemType(type) !== 'vector';
      if (isText && !isReadable) {
        throw new UsageError(`Spark cannot read ${quote(name)}, a ${type}, from text`, AS_PARQUET);
      }
      const notation = isText ? (source?.format as Notation | undefined) : undefined;
      if (notation?.hasShortYears) {
        throw new UsageError(`Spark cannot read the years of two digits in ${quote(name)}`, AS_PARQUET);
      }
      if (type === 'string' && source?.numeric && source.decimal === 'comma') {
        throw new UsageError(`Spark cannot read the decimal commas in the text of ${quote(name)}`, AS_PARQUET);
      }
      return { name, type, isGuess: isGuess(field), ...notation };
    });
    return {
      format,
      paths: this.request.paths.map(patternFor),
      columns,
      nulls: isText && format !== 'text' ? options.nulls : [],
      dialect: format === 'csv' || format === 'tsv' ? csvDialect(input, this.isSample) : undefined,
      numFeatures:
        format === 'libsvm' ? libsvmWidth(input, this.isSample, options.numFeatures !== undefined) : undefined,
    };
  }

  /** Widens the types that the rest of the input does not fit. `open` gives them from then on. */
  async inferFromAllRows(cluster: Cluster): Promise<void> {
    const input = await this.open();
    if (!this.isProvisional) return;
    const kinds = await cluster.call<Record<string, string[]>>('infer_types', { source: this.describe(input) });
    for (const field of input.schema.filter(isGuess)) {
      const seen = kinds[field.name];
      const type = typeHolding(field, seen);
      if (seen.length > 0 && (type !== field.type || field.source?.empty)) this.setType(field.name, type);
    }
  }
}
