// Decides whether a run of several passes reads its Parquet input again for each, and guards such a run.
import { statSync } from 'node:fs';
import { DataError } from '../../../errors.ts';
import { isSlowCodec } from './codecs.ts';
import type { PartFile } from './part-files.ts';
import type { RowGroupInfo } from './row-groups.ts';
import { type LeafNode, leafNodes } from './schema-tree.ts';

/** What a decoded value takes at most, but for the bytes of text. */
const VALUE_BYTES = 8;
const STORED_WIDTHS: Partial<Record<LeafNode['physical'], number>> = { FLOAT: 4, DOUBLE: 8 };

/** Whether the column chunk is floats that are stored as they are, in a codec that is quick to undo. */
function isPlainFloats({ physical, position }: LeafNode, { chunks }: RowGroupInfo): boolean {
  const { entries, uncompressedBytes, codec } = chunks[position];
  const width = STORED_WIDTHS[physical];
  return width !== undefined && uncompressedBytes >= 0.75 * width * entries && !isSlowCodec(codec);
}

/**
 * Whether these columns are mostly plain floats, of more than `memoryBytes`. Decoding those again costs less than
 * writing them to a temporary file and reading that.
 */
export function isWorthRereading(files: readonly PartFile[], names: ReadonlySet<string>, memoryBytes: number): boolean {
  let floatBytes = 0;
  let otherBytes = 0;
  for (const { footer } of files) {
    const leaves = footer.columns.filter(({ name }) => names.has(name)).flatMap(({ node }) => leafNodes(node));
    for (const group of footer.groups) {
      for (const leaf of leaves) {
        const { entries, uncompressedBytes } = group.chunks[leaf.position];
        if (isPlainFloats(leaf, group)) floatBytes += VALUE_BYTES * entries;
        else otherBytes += Math.max(VALUE_BYTES * entries, uncompressedBytes);
      }
    }
  }
  return floatBytes > memoryBytes && floatBytes > 3 * otherBytes;
}

/** Returns a function that refuses a file which is not as it was at the first call for it. */
export function changeGuard(): (file: PartFile) => void {
  const versions = new Map<PartFile, string>();
  return (file) => {
    const stats = statSync(file.path, { throwIfNoEntry: false });
    const version = `${stats?.size} ${stats?.mtimeMs}`;
    if ((versions.get(file) ?? version) !== version) {
      throw new DataError('the file changed while it was read', 'run again once it is complete').at(file.name);
    }
    versions.set(file, version);
  };
}
