import { LineError, quote, RowError } from '../../errors.ts';
import { loadKernel } from '../../math/kernel.ts';
import { makeBatch } from '../../table/batch.ts';
import { cast } from '../../table/cast.ts';
import type { Column } from '../../table/columns.ts';
import { type DataType, hasField, type Schema } from '../../table/schema.ts';
import type { Decoder } from '../format.ts';
import { RowHeads } from './heads.ts';
import { FEATURES, LABEL, type Layout, QUERY, storedTypes } from './layout.ts';
import { type PairsKernel, RowPairs } from './pairs.ts';

export function makeDecoder(layout: Layout, fields: Schema): Decoder {
  const kernel = loadKernel<PairsKernel>('libsvm');
  const types = storedTypes(layout);
  const needsPairs = hasField(fields, FEATURES);

  return (chunk) => {
    const heads = new RowHeads(layout);
    const pairs = new RowPairs(kernel, layout, chunk.bytes as Uint8Array);
    const { words } = pairs;
    const lines: number[] = [];
    for (; words.at < pairs.textEnd; words.toNextLine()) {
      if (!words.toNext()) continue;
      lines.push(words.line);
      heads.read(words);
      if (needsPairs) pairs.read();
    }
    const columns = fields.map(({ name, type }): [string, Column] => {
      const stored = name === LABEL ? heads.labelColumn() : name === QUERY ? heads.queryColumn() : pairs.column();
      try {
        return [name, cast(stored, types.get(name) as DataType, type, true)];
      } catch (error) {
        if (!(error instanceof RowError)) throw error;
        throw new LineError(lines[error.row], `column ${quote(name)} ${error.message}`, error.hint);
      }
    });
    const rowLines = lines.length === words.line ? null : Int32Array.from(lines);
    return { batch: makeBatch(lines.length, columns, rowLines), lineCount: words.line };
  };
}
