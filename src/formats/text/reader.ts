// Plain text: each line is a row of the column `value`.
import { quote, UsageError } from '../../errors.ts';
import { makeBatch } from '../../table/batch.ts';
import { textColumn } from '../../table/columns.ts';
import type { ChunkCells } from '../cells/cells.ts';
import type { Dialect } from '../cells/text-file.ts';
import { textReader } from '../cells/text-reader.ts';
import type { Reader } from '../format.ts';
import { afterLastLine, LineFinder } from '../io/chunks.ts';
import { requireUtf8 } from '../io/encodings.ts';

const COLUMN = 'value';

function splitLines(bytes: Uint8Array): ChunkCells {
  const starts: number[] = [];
  const ends: number[] = [];
  const finder = new LineFinder(bytes);
  for (let start = 0; start < bytes.length; start = finder.nextStart) {
    starts.push(start);
    ends.push(finder.endOfLine(start));
  }
  const { length } = starts;
  const cells = { bytes, starts: Int32Array.from(starts), ends: Int32Array.from(ends), isJson: false };
  return { length, columns: new Map([[COLUMN, cells]]), lines: null, lineCount: length };
}

const lines = textReader<Dialect>({
  isJson: false,
  detect: () => ({ skipBytes: 0, skipLines: 0, names: [COLUMN] }),
  boundary: () => afterLastLine,
  split: splitLines,
});

export const reader: Reader = {
  open(files, options, notify) {
    const other = [...options.types.keys()].find((name) => name !== COLUMN);
    if (other !== undefined) throw new UsageError(`text has no column ${quote(other)}`, `its one column is ${COLUMN}`);
    return lines.open(files, { ...options, types: new Map([[COLUMN, 'string'], ...options.types]) }, notify);
  },

  async decoder(layout, fields, verbatim) {
    const decode = await lines.decoder(layout, fields, verbatim);
    const isPlain = fields.length === 1 && fields[0].name === COLUMN && fields[0].type === 'string';
    return (chunk) => {
      if (!isPlain || !chunk.bytes) return decode(chunk);
      // Unlike an empty cell, an empty line is an empty string.
      const bytes = new Uint8Array(chunk.bytes.buffer, chunk.bytes.byteOffset, chunk.bytes.length);
      requireUtf8(bytes);
      const { length, columns } = splitLines(bytes);
      const [{ starts, ends }] = columns.values();
      return { batch: makeBatch(length, [[COLUMN, textColumn(bytes, starts, ends)]]), lineCount: length };
    };
  },
};
