// Packs some columns of a batch for a whole-table step, which takes their text to be valid UTF-8.
import { type Batch, columnOf, makeBatch } from '../table/batch.ts';
import type { Column } from '../table/columns.ts';
import { asLeanDictionary } from '../table/dictionary.ts';
import { packBatch } from '../table/pack.ts';
import { namesOf, type Schema } from '../table/schema.ts';
import { withValidUtf8 } from '../table/utf8.ts';
import { defineSink } from './sinks.ts';

export interface ValidPackOptions {
  readonly names: readonly string[];
  /** Those of them whose text the reader of the input has not checked. */
  readonly unchecked: ReadonlySet<string>;
  /** Those to be dictionary-encoded, if they are text. */
  readonly encoded?: readonly string[];
}

export function validPackOptions(fields: Schema, mayHaveBadText: boolean): ValidPackOptions {
  const unchecked = fields.filter(({ type }) => mayHaveBadText && type === 'string');
  return { names: namesOf(fields), unchecked: new Set(namesOf(unchecked)) };
}

export function packWithValidText(batch: Batch, { names, unchecked, encoded }: ValidPackOptions): Uint8Array {
  const columns = names.map((name): [string, Column] => {
    const given = columnOf(batch, name);
    const column = unchecked.has(name) ? withValidUtf8(given) : given;
    const isEncoded = column.kind === 'text' && encoded?.includes(name);
    return [name, { ...(isEncoded ? asLeanDictionary(column) : column), raw: undefined }];
  });
  return packBatch(makeBatch(batch.length, columns));
}

export const validPackSink = defineSink<ValidPackOptions, Uint8Array>('valid-pack', (options) => {
  return (batch) => packWithValidText(batch, options);
});
