import { FeatmillError, quote } from '../../errors.ts';
import { columnOf } from '../../table/batch.ts';
import { isNull, type ListColumn, type VectorColumn } from '../../table/columns.ts';
import { type Field, isVectorLike, type TimeUnit } from '../../table/schema.ts';
import { isSparseEnough, sizeAt } from '../../table/vectors.ts';
import type { Awaitable, Chunk, Reader } from '../format.ts';
import { withNullPartitions } from '../partitions.ts';
import { timeUnitOf } from './read/column-notes.ts';
import { type FileLayout, type Layout, makeDecoder, type RowSpan } from './read/decoder.ts';
import type { GroupPlace } from './read/footer.ts';
import { leafNodes, type Node } from './read/nodes.ts';
import { openPartFiles, type PartFile } from './read/part-files.ts';
import { boundedSpans, equalSpans, type RowRange } from './read/spans.ts';
import { tableSchema } from './read/table-schema.ts';

/** A vector's size is looked for in the first rows of the first spans. */
const SIZE_SEARCH = { rows: 256, spans: 16 };

/** About the bytes that the rows would take as text, which says more of the work than their compressed size. */
function weightOf({ chunks, uncompressedBytes }: GroupPlace): number {
  return chunks.reduce((sum, chunk) => sum + chunk.entries, uncompressedBytes);
}

function chunkOf({ position, footer }: PartFile, group: number, range: RowRange): Chunk {
  const place = footer.groups[group];
  const detail: RowSpan = { group, chunks: place.chunks, ...range };
  return { file: position, inputBytes: (weightOf(place) * range.rows) / place.rows, detail };
}

async function* chunksOf(
  files: readonly PartFile[],
  spansOf: (file: PartFile, group: GroupPlace) => Awaitable<RowRange[]>,
): AsyncGenerator<Chunk> {
  for (const file of files) {
    for (const [group, place] of file.footer.groups.entries()) {
      for (const range of await spansOf(file, place)) yield chunkOf(file, group, range);
    }
  }
}

function layoutOf(files: readonly PartFile[], forced: ReadonlySet<string>, nulls: readonly string[]): Layout {
  // Thousands of parts mostly have one schema, which is then sent to each thread once.
  const distinct = new Map<string, Map<string, Node>>();
  const layouts = new Map<number, FileLayout>();
  for (const { path, position, partitions, footer } of files) {
    const key = JSON.stringify(footer.columns);
    const columns = distinct.get(key) ?? new Map(footer.columns.map(({ name, node }) => [name, node]));
    distinct.set(key, columns);
    const timeUnits = new Map<string, TimeUnit>();
    for (const { name, node } of footer.columns) {
      const unit = timeUnitOf(node, footer.arrowFields.get(name));
      if (unit) timeUnits.set(name, unit);
    }
    layouts.set(position, { path, partitions: new Map(partitions), columns, timeUnits });
  }
  return { files: layouts, forced, nulls };
}

/** The size of the first row that is not null. */
async function firstSize(field: Field, files: readonly PartFile[], layout: Layout): Promise<number | undefined> {
  const decode = makeDecoder(layout, [field]);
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

function meanStoredValues(name: string, files: readonly PartFile[], layout: Layout): number {
  let [entries, rows] = [0, 0];
  for (const { position, footer } of files) {
    const node = layout.files.get(position)?.columns.get(name);
    const values = node && leafNodes(node).at(-1);
    for (const group of footer.groups) {
      entries += values ? group.chunks[values.position].entries : 0;
      rows += group.rows;
    }
  }
  return entries / rows;
}

async function withVectorFacts(field: Field, files: readonly PartFile[], layout: Layout): Promise<Field> {
  if (!isVectorLike(field.type)) return field;
  const size =
    field.size ??
    (await firstSize(field, files, layout).catch((error) => {
      // The fault is reported with its place if the column is ever read, and does no harm if it is not.
      if (error instanceof FeatmillError) return undefined;
      throw error;
    }));
  if (size === undefined) return field;
  const isSparse = field.type === 'vector' && isSparseEnough(meanStoredValues(field.name, files, layout), size);
  return isSparse ? { ...field, size, sparse: true } : { ...field, size };
}

export const reader: Reader = {
  async open(inputs, options, notify) {
    const parts = await openPartFiles(inputs, notify);
    const files = parts.map((part) => withNullPartitions(part, options.nulls));
    const { schema: plainSchema, forced } = tableSchema(files, options, notify);
    const decoderOptions = layoutOf(files, forced, options.nulls);
    const schema: Field[] = [];
    for (const field of plainSchema) {
      schema.push(await withVectorFacts(field, files, decoderOptions));
      if (forced.has(field.name) || !files.some((file) => file.footer.rounded.has(field.name))) continue;
      notify(
        `the decimals of column ${quote(field.name)} are rounded to doubles; as string in --types they keep every digit, as they do in Parquet output with --keep-types`,
      );
    }
    return {
      schema,
      decoderOptions,
      unit: 'row',
      totalBytes: files.flatMap((file) => file.footer.groups).reduce((sum, group) => sum + weightOf(group), 0),
      chunks: () => chunksOf(files, boundedSpans),
    };
  },

  decoder: (layout, fields, verbatim) => makeDecoder(layout as Layout, fields, verbatim),
};
