// The Parquet reader: builds one schema from the footers, and splits the row groups into chunks.
import { FeatmillError, quote } from '../../errors.ts';
import { columnOf } from '../../table/batch.ts';
import { isNull, type ListColumn, type VectorColumn } from '../../table/columns.ts';
import { type Field, isVectorLike, type TimeUnit } from '../../table/schema.ts';
import { isSparseEnough, sizeAt } from '../../table/vectors.ts';
import type { Awaitable, Chunk, Reader } from '../format.ts';
import { withNullPartitions } from '../partitions.ts';
import { isSlowCodec } from './read/codecs.ts';
import { timeUnitOf } from './read/column-metadata.ts';
import { type FileLayout, makeDecoder, type ParquetDecoderOptions, type RowSpan } from './read/decoder.ts';
import type { Footer } from './read/footer.ts';
import { openPartFiles, type PartFile } from './read/part-files.ts';
import { changeGuard, isWorthRereading } from './read/rereading.ts';
import type { RowGroupInfo } from './read/row-groups.ts';
import { leafNodes, type SchemaNode } from './read/schema-tree.ts';
import { createPageBuffer } from './read/shared-pages.ts';
import { boundedSpans, equalSpans, type RowRange } from './read/spans.ts';
import { tableSchema } from './read/table-schema.ts';

/** How far to look for a non-null row, to learn a vector column's size. */
const SIZE_SEARCH = { rows: 256, spans: 16 };

/** A row group of more spans is shared among threads, since one thread's results would all wait in memory. */
const MAX_SPANS_ON_ONE_THREAD = 4;

/** Roughly the size of the rows as text, which predicts the work better than their compressed size does. */
function estimatedBytes({ chunks, uncompressedBytes }: RowGroupInfo): number {
  return chunks.reduce((sum, chunk) => sum + chunk.entries, uncompressedBytes);
}

function chunkOf({ position, footer }: PartFile, group: number, range: RowRange): Chunk {
  const place = footer.groups[group];
  const detail: RowSpan = { group, chunks: place.chunks, ...range };
  return { file: position, inputBytes: (estimatedBytes(place) * range.rows) / place.rows, detail };
}

async function* chunksOf(
  files: readonly PartFile[],
  spansOf: (file: PartFile, group: RowGroupInfo) => Awaitable<RowRange[]>,
): AsyncGenerator<Chunk> {
  for (const file of files) {
    for (const [group, place] of file.footer.groups.entries()) {
      const spans = await spansOf(file, place);
      for (const [position, range] of spans.entries()) {
        const chunk = chunkOf(file, group, range);
        yield spans.length > MAX_SPANS_ON_ONE_THREAD
          ? chunk
          : { ...chunk, siblings: { position, count: spans.length } };
      }
    }
  }
}

function hasSlowSharedPages(group: RowGroupInfo): boolean {
  return group.chunks.some(({ codec }) => isSlowCodec(codec)) && equalSpans(group).length > MAX_SPANS_ON_ONE_THREAD;
}

/** `distinct` has the columns of the files before, by their JSON. */
function columnLayout(
  footer: Footer,
  distinct: Map<string, Map<string, SchemaNode>>,
): Pick<FileLayout, 'columns' | 'timeUnits'> {
  const key = JSON.stringify(footer.columns);
  const columns = distinct.get(key) ?? new Map(footer.columns.map(({ name, node }) => [name, node]));
  distinct.set(key, columns);
  const timeUnits = new Map<string, TimeUnit>();
  for (const { name, node } of footer.columns) {
    const unit = timeUnitOf(node, footer.arrowFields.get(name));
    if (unit) timeUnits.set(name, unit);
  }
  return { columns, timeUnits };
}

function decoderOptionsOf(
  files: readonly PartFile[],
  forced: ReadonlySet<string>,
  nulls: readonly string[],
): ParquetDecoderOptions {
  // Part files mostly share one schema. Sharing the objects lets `structuredClone` send them to each thread once.
  const distinct = new Map<string, Map<string, SchemaNode>>();
  const layouts = new Map<number, FileLayout>();
  for (const [at, { path, position, partitions, footer }] of files.entries()) {
    const isAsBefore = footer.columns === files[at - 1]?.footer.columns;
    const { columns, timeUnits } = isAsBefore
      ? (layouts.get(files[at - 1].position) as FileLayout)
      : columnLayout(footer, distinct);
    layouts.set(position, { path, partitions: new Map(partitions), columns, timeUnits });
  }
  const sharesPages = files.some(({ footer }) => footer.groups.some(hasSlowSharedPages));
  return { files: layouts, forced, nulls, pageBuffer: sharesPages ? createPageBuffer() : undefined };
}

/** The size of the first non-null vector or list. */
async function firstSize(
  field: Field,
  files: readonly PartFile[],
  decoderOptions: ParquetDecoderOptions,
): Promise<number | undefined> {
  const decode = makeDecoder(decoderOptions, [field]);
  let tried = 0;
  for await (const chunk of chunksOf(files, (_, group) => equalSpans(group))) {
    if (tried++ === SIZE_SEARCH.spans) break;
    const span = chunk.detail as RowSpan;
    for (const rows of new Set([Math.min(span.rows, SIZE_SEARCH.rows), span.rows])) {
      const { batch } = await decode({ ...chunk, detail: { ...span, rows } });
      const column = columnOf(batch, field.name) as VectorColumn | ListColumn;
      const row = isNull(column, 0) ? (column.nulls as Uint8Array).indexOf(0) : 0;
      if (row >= 0) return column.kind === 'vector' ? sizeAt(column, row) : column.offsets[row + 1];
    }
  }
  return undefined;
}

function meanStoredValues(name: string, files: readonly PartFile[], decoderOptions: ParquetDecoderOptions): number {
  let [entries, rows] = [0, 0];
  for (const { position, footer } of files) {
    const node = decoderOptions.files.get(position)?.columns.get(name);
    const values = node && leafNodes(node).at(-1);
    for (const group of footer.groups) {
      entries += values ? group.chunks[values.position].entries : 0;
      rows += group.rows;
    }
  }
  return entries / rows;
}

async function withVectorSize(
  field: Field,
  files: readonly PartFile[],
  decoderOptions: ParquetDecoderOptions,
): Promise<Field> {
  if (!isVectorLike(field.type)) return field;
  const size =
    field.size ??
    (await firstSize(field, files, decoderOptions).catch((error) => {
      // The error is reported with its row if the column is ever decoded, and is harmless otherwise.
      if (error instanceof FeatmillError) return undefined;
      throw error;
    }));
  if (size === undefined) return field;
  const isSparse = field.type === 'vector' && isSparseEnough(meanStoredValues(field.name, files, decoderOptions), size);
  return isSparse ? { ...field, size, sparse: true } : { ...field, size };
}

export const reader: Reader = {
  async open(inputs, options, notify) {
    const parts = await openPartFiles(inputs, notify);
    const files = parts.map((part) => withNullPartitions(part, options.nulls));
    const { schema: plainSchema, forced } = tableSchema(files, options, notify);
    const decoderOptions = decoderOptionsOf(files, forced, options.nulls);
    const schema: Field[] = [];
    for (const field of plainSchema) {
      schema.push(await withVectorSize(field, files, decoderOptions));
      if (forced.has(field.name) || !files.some((file) => file.footer.rounded.has(field.name))) continue;
      notify(
        `the decimals of column ${quote(field.name)} are rounded to doubles; as string in --types they keep every digit, as they do in Parquet output with --keep-types`,
      );
    }
    const requireUnchanged = changeGuard();
    return {
      schema,
      decoderOptions,
      unit: 'row',
      totalBytes: files.flatMap((file) => file.footer.groups).reduce((sum, group) => sum + estimatedBytes(group), 0),
      chunks: () =>
        chunksOf(files, (file, group) => {
          requireUnchanged(file);
          return boundedSpans(file, group);
        }),
      isWorthRereading: (names, memoryBytes) => isWorthRereading(files, names, memoryBytes),
    };
  },

  decoder: (decoderOptions, fields, verbatim) => makeDecoder(decoderOptions as ParquetDecoderOptions, fields, verbatim),
};
