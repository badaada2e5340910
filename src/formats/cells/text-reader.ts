// The reader of any format whose values are text and whose types must be inferred.
import { counted, DataError, LineError, quote } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { type Field, findField, namesOf, type Schema } from '../../table/schema.ts';
import type { Chunk, DataSource, Reader, ReadOptions } from '../format.ts';
import { encodingToSave, replaceInvalidBytes, UTF_8 } from '../io/encodings.ts';
import { inferSchema } from './infer.ts';
import { type ChunkError, type TextDecoderOptions, textDecoder } from './text-decoder.ts';
import { chunksOf, type Dialect, openTextFile, type TextFile, type TextFormat } from './text-file.ts';
import { TypeSniffer } from './type-sniffer.ts';

type Notify = (message: string) => void;

interface ChunkRequest {
  readonly eager: boolean;
  readonly options: ReadOptions;
  readonly notify: Notify;
}

function requireSameColumns(files: readonly TextFile<Dialect>[]): void {
  const [first, ...others] = files.filter(({ dialect }) => dialect.names?.length);
  const expected = new Set(first?.dialect.names);
  for (const { input, dialect } of others) {
    const own = new Set(dialect.names);
    const missing = [...expected].find((name) => !own.has(name));
    const extra = [...own].find((name) => !expected.has(name));
    if (missing === undefined && extra === undefined) continue;
    const difference =
      missing === undefined ? `has a column ${quote(extra ?? '')}` : `lacks the column ${quote(missing)}`;
    const hint = 'all inputs need the same columns, in any order; if one is misread, give --no-header or --delimiter';
    throw new DataError(`${input.name}: the file ${difference}, unlike ${first.input.name}`, hint);
  }
}

/** In JSON an absent key is a null, so a column that is asked for exists even if no row has it. */
function addAbsentKeys(sniffer: TypeSniffer<Dialect>, options: ReadOptions, notify: Notify): void {
  const present: Schema = [...sniffer.columns.keys()].map((name) => ({ name, type: 'string' }));
  for (const name of new Set([...options.types.keys(), ...options.trainingTypes.keys()])) {
    if (findField(present, name)) continue;
    sniffer.statsOf(name);
    if (present.length > 0) notify(`no row has the key ${quote(name)}, so the column is all null`);
  }
}

async function* chunksWithNotices<D extends Dialect>(
  file: TextFile<D>,
  format: TextFormat<D>,
  { eager, options, notify }: ChunkRequest,
): AsyncGenerator<Uint8Array> {
  const notifyOfFile = (notice: string | undefined): void => {
    if (notice) notify(`${file.input.name}: ${notice}`);
  };
  let replaced = 0;
  let isFirst = true;
  let endNotice: string | undefined;
  for await (const chunk of chunksOf(file, format, eager)) {
    const { bytes, count } =
      options.encodingErrors === 'replace' ? replaceInvalidBytes(chunk) : { bytes: chunk, count: 0 };
    replaced += count;
    notifyOfFile(format.noticeOf?.(bytes, file.dialect));
    // Computed for every chunk, as its bytes move to another thread before it is known to be the last.
    endNotice = format.noticeOfEnd?.(bytes, file.dialect, isFirst);
    isFirst = false;
    yield bytes;
  }
  notifyOfFile(endNotice);
  if (replaced > 0) notifyOfFile(`replaced ${counted(replaced, 'invalid byte sequence')} with U+FFFD`);
}

async function* chunksOfAll<D extends Dialect>(
  files: readonly TextFile<D>[],
  format: TextFormat<D>,
  request: ChunkRequest,
): AsyncGenerator<Chunk> {
  for (const [position, file] of files.entries()) {
    try {
      for await (const bytes of chunksWithNotices(file, format, request)) {
        yield { file: position, inputBytes: bytes.length, bytes };
      }
    } catch (error) {
      if (!(error instanceof LineError)) throw error;
      // The error travels as a chunk, since its line is known only once the chunks before it have been decoded.
      yield {
        file: position,
        inputBytes: 0,
        detail: { message: error.message, hint: error.hint } satisfies ChunkError,
      };
      return;
    }
  }
}

async function sourceOf<D extends Dialect>(
  files: TextFile<D>[],
  format: TextFormat<D>,
  options: ReadOptions,
  notify: Notify,
  readsAll: boolean,
): Promise<DataSource> {
  const sniffer = new TypeSniffer(files, format, options);
  if (readsAll) await sniffer.readAll();
  const hasSeenAll = readsAll || (await sniffer.readHead());
  sniffer.addPartitions();
  const hasNoColumns = sniffer.columns.size === 0;
  if (format.isJson || hasNoColumns) addAbsentKeys(sniffer, options, hasSeenAll ? notify : () => {});
  const hasSemicolons = files.some(({ dialect }) => dialect.delimiter === ';');
  const { schema, notices, isAmbiguous } = inferSchema(sniffer.columns, {
    options,
    isJson: format.isJson,
    hasSemicolons,
  });
  const canScanAll = !hasSeenAll && files.every(({ input }) => input.canReread);
  if (canScanAll && isAmbiguous) return sourceOf(files, format, options, notify, true);
  for (const { input, encoding } of files) {
    const isGuess = options.encoding === undefined && encoding !== options.trainingDialect?.encoding;
    if (encoding !== UTF_8 && isGuess) notify(`${input.name}: reading it as ${encoding}`);
  }
  for (const notice of [...sniffer.notices, ...notices]) notify(notice);
  const decoderOptions: TextDecoderOptions<D> = {
    files: files.map(({ dialect, input }) => ({ dialect, partitions: input.partitions })),
    nulls: options.nulls,
    names: namesOf(schema),
  };
  const sizes = files.map(({ input }) => input.size ?? Number.NaN);
  const { dialect } = files.find((file) => file.dialect.names?.length) ?? files[0];
  const markRowNames = (field: Field): Field =>
    field.name === dialect.rowNamesColumn ? { ...field, source: { ...field.source, isRowIndex: true } } : field;
  return {
    schema: schema.map(markRowNames),
    detected: { encoding: encodingToSave(options), ...format.savedDialect?.(dialect) },
    decoderOptions,
    unit: 'line',
    linesBefore: files.map(({ dialect }) => dialect.skipLines),
    totalBytes: sizes.reduce((sum, size) => sum + size) || undefined,
    rewritesCells: hasSemicolons && !hasSeenAll,
    chunks: (eager) => chunksOfAll(files, format, { eager, options, notify }),
    inferFromAll: canScanAll ? () => sourceOf(files, format, options, notify, true) : undefined,
  };
}

export function tooManyColumns(line: number): LineError {
  return new LineError(line, `there are more columns than the limit of ${LIMITS.columns}`, 'hold them as one vector');
}

export function textReader<D extends Dialect>(format: TextFormat<D>): Reader {
  return {
    async open(inputs, options, notify) {
      const files: TextFile<D>[] = [];
      for (const input of inputs) {
        const notifyOnce = (message: string): void => notify(inputs.length > 1 ? message : `${input.name}: ${message}`);
        files.push(await openTextFile(input, format, options, notifyOnce));
      }
      requireSameColumns(files);
      return sourceOf(files, format, options, notify, false);
    },
    decoder: (decoderOptions, fields, verbatim, allowsBlocks = false) =>
      textDecoder(format, decoderOptions as TextDecoderOptions<D>, { fields, verbatim, allowsBlocks }),
  };
}
