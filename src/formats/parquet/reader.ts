import { FeatmillError, quote } from '../../errors.ts';
import { columnOf } from '../../table/batch.ts';
import { isNull, type ListColumn, type VectorColumn } from '../../table/columns.ts';
import { type Field, isVectorLike } from '../../table/schema.ts';
import { holdsFewSlots, sizeAt } from '../../table/vectors.ts';
import type { Chunk, Reader } from '../format.ts';
import { type Layout, makeDecoder, type RowSpan } from './read/decoder.ts';
import { type GroupPlace, readFooter } from './read/footer.ts';
import { leafNodes, type Node } from './read/nodes.ts';
import { type PartFile, tableSchema } from './read/table-schema.ts';

/** A row group is cut into equal spans that stay within each of these. */
const SPAN_LIMITS = { rows: 2 ** 16, entries: 2 ** 21, bytes: 2 ** 23 };
/** A vector's size is looked for in the first rows of the first spans. */
const SIZE_SEARCH = { rows: 256, spans: 16 };

function spanCount({ rows, chunks, uncompressedBytes }: GroupPlace): number {
  const entries = chunks.reduce((sum, chunk) => sum + chunk.entries, 0);
  const needed = Math.max(
    rows / SPAN_LIMITS.rows,
    entries / SPAN_LIMITS.entries,
    uncompressedBytes / SPAN_LIMITS.bytes,
  );
  return Math.min(rows, Math.ceil(needed));
}

/** About the bytes that the rows would take as text, which says more of the work than their compressed size. */
function weightOf({ chunks, uncompressedBytes }: GroupPlace): number {
  return chunks.reduce((sum, chunk) => sum + chunk.entries, uncompressedBytes);
}

function* chunksOf(files: readonly PartFile[]): Generator<Chunk> {
  for (const [file, { footer }] of files.entries()) {
    for (const [group, place] of footer.groups.entries()) {
      const step = Math.ceil(place.rows / spanCount(place));
      for (let start = 0; start < place.rows; start += step) {
        const rows = Math.min(step, place.rows - start);
        const detail: RowSpan = { group, chunks: place.chunks, start, rows };
        yield { file, weight: (weightOf(place) * rows) / place.rows, detail };
      }
    }
  }
}

function layoutOf(files: readonly PartFile[], forced: ReadonlySet<string>): Layout {
  // Thousands of parts mostly have one schema, which is then sent to each thread once.
  const distinct = new Map<string, Map<string, Node>>();
  const layouts = files.map(({ path, partitions, footer }) => {
    const key = JSON.stringify(footer.columns);
    const columns = distinct.get(key) ?? new Map(footer.columns.map(({ name, node }) => [name, node]));
    distinct.set(key, columns);
    return { path, partitions: new Map(partitions), columns };
  });
  return { files: layouts, forced };
}

/** The size of the first row that is not null. */
async function firstSize(field: Field, files: readonly PartFile[], layout: Layout): Promise<number | undefined> {
  const decode = makeDecoder(layout, [field]);
  let tried = 0;
  for (const chunk of chunksOf(files)) {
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
  for (const [file, { footer }] of files.entries()) {
    const node = layout.files[file].columns.get(name);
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
  const isSparse = field.type === 'vector' && holdsFewSlots(meanStoredValues(field.name, files, layout), size);
  return isSparse ? { ...field, size, sparse: true } : { ...field, size };
}

export const reader: Reader = {
  async open(inputs, options, notify) {
    const files: PartFile[] = [];
    for (const input of inputs) {
      const path = await input.seekablePath();
      files.push({ name: input.name, path, partitions: input.partitions, footer: readFooter(path, input.name) });
    }
    const { schema: plainSchema, forced } = tableSchema(files, options);
    const layout = layoutOf(files, forced);
    const schema: Field[] = [];
    for (const field of plainSchema) {
      schema.push(await withVectorFacts(field, files, layout));
      if (forced.has(field.name) || !files.some((file) => file.footer.rounded.has(field.name))) continue;
      notify(
        `the decimals of column ${quote(field.name)} are rounded to doubles; as string in --types they keep every digit`,
      );
    }
    return {
      schema,
      layout,
      unit: 'row',
      weight: files.flatMap((file) => file.footer.groups).reduce((sum, group) => sum + weightOf(group), 0),
      async *chunks() {
        yield* chunksOf(files);
      },
    };
  },

  decoder: (layout, fields) => makeDecoder(layout as Layout, fields),
};
