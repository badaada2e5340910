// Splits a row group into spans of rows, each of which becomes a batch. The bounds depend only on the file.
import { loadCodecs } from './codecs.ts';
import { ColumnChunkReader, type LeafData } from './column-chunk.ts';
import { longestDictionaryEntry } from './pages.ts';
import type { PartFile } from './part-files.ts';
import { RandomAccessFile } from './random-access-file.ts';
import type { RowGroupInfo } from './row-groups.ts';
import { type LeafNode, leafNodes } from './schema-tree.ts';

export interface RowRange {
  readonly start: number;
  readonly rows: number;
}

/** A row group is cut into equal spans that stay within each of these. */
const SPAN_LIMITS = { rows: 2 ** 16, entries: 2 ** 21, bytes: 2 ** 23 };
/** A span is split further if its dictionary-encoded text would expand to more than this. */
const MAX_DECODED_BYTES = 2 ** 25;
/** The pieces are about as large as the chunks of a text file. */
const PIECE_BYTES = 2 ** 21;

/** Splits by the footer's sizes, which count a dictionary entry once however many rows use it. */
export function equalSpans({ rows, chunks, uncompressedBytes }: RowGroupInfo): RowRange[] {
  const entries = chunks.reduce((sum, chunk) => sum + chunk.entries, 0);
  const needed = Math.max(
    rows / SPAN_LIMITS.rows,
    entries / SPAN_LIMITS.entries,
    uncompressedBytes / SPAN_LIMITS.bytes,
  );
  const step = Math.ceil(rows / Math.min(rows, Math.ceil(needed)));
  const spans: RowRange[] = [];
  for (let start = 0; start < rows; start += step) spans.push({ start, rows: Math.min(step, rows - start) });
  return spans;
}

/** Adds to each row the length of its dictionary-encoded text. */
function addDecodedBytes(rowBytes: Float64Array, leaf: LeafNode, pieces: readonly LeafData[]): void {
  let row = -1;
  for (const { repetition, definition, values } of pieces) {
    let value = 0;
    for (let entry = 0; entry < definition.length; entry++) {
      if (repetition[entry] === 0) row++;
      if (definition[entry] !== leaf.definitionLevel || values.kind !== 'indexed' || values.entries.kind !== 'text')
        continue;
      const code = values.codes[value++];
      rowBytes[row] += values.entries.ends[code] - values.entries.starts[code];
    }
  }
}

function cutByBytes(span: RowRange, rowBytes: Float64Array): RowRange[] {
  if (rowBytes.reduce((sum, bytes) => sum + bytes, 0) <= MAX_DECODED_BYTES) return [span];
  const pieces: RowRange[] = [];
  let first = 0;
  let bytes = 0;
  for (let row = 0; row < span.rows; row++) {
    bytes += rowBytes[row];
    if (bytes < PIECE_BYTES && row + 1 < span.rows) continue;
    pieces.push({ start: span.start + first, rows: row + 1 - first });
    first = row + 1;
    bytes = 0;
  }
  return pieces;
}

function measuredSpans(file: RandomAccessFile, group: RowGroupInfo, leaves: readonly LeafNode[]): RowRange[] {
  const spans = equalSpans(group);
  const allowance = MAX_DECODED_BYTES / leaves.length;
  const mostEntries = ({ repetitionLevel, position }: LeafNode): number =>
    repetitionLevel === 0 ? spans[0].rows : group.chunks[position].entries;
  // Codes are read only where a dictionary has an entry that is long enough to matter.
  const longLeaves = leaves.filter((leaf) => {
    const harmlessBytes = allowance / mostEntries(leaf);
    return longestDictionaryEntry(file, group.chunks[leaf.position], leaf, harmlessBytes) > harmlessBytes;
  });
  if (longLeaves.length === 0) return spans;
  const cursors = longLeaves.map((leaf) => new ColumnChunkReader(leaf, group.chunks[leaf.position]));
  return spans.flatMap((span) => {
    const rowBytes = new Float64Array(span.rows);
    for (const [at, cursor] of cursors.entries()) {
      addDecodedBytes(rowBytes, longLeaves[at], cursor.readPieces(file, span.start, span.rows));
    }
    return cutByBytes(span, rowBytes);
  });
}

/** Like `equalSpans`, but splits further any span whose dictionary-encoded text expands too much. */
export async function boundedSpans({ path, footer }: PartFile, group: RowGroupInfo): Promise<RowRange[]> {
  const leaves = footer.columns
    .flatMap(({ node }) => leafNodes(node))
    .filter(({ physical }) => physical.endsWith('BYTE_ARRAY'));
  // No dictionary entry is longer than its column chunk, so those of a small file need not be read.
  const isHarmless = ({ position }: LeafNode): boolean => {
    const { uncompressedBytes, entries } = group.chunks[position];
    return uncompressedBytes > 0 && uncompressedBytes * entries <= MAX_DECODED_BYTES / leaves.length;
  };
  if (leaves.every(isHarmless)) return equalSpans(group);
  await loadCodecs(group.chunks.map(({ codec }) => codec));
  try {
    return RandomAccessFile.use(path, (file) => measuredSpans(file, group, leaves));
  } catch {
    // A damaged column is reported with its row if it is ever decoded, and is harmless otherwise.
    return equalSpans(group);
  }
}
