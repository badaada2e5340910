// Decodes nested columns, on top of any format's decoder.
import { InferenceError, RowError } from '../../errors.ts';
import { columnOf, lineOf } from '../../table/batch.ts';
import type { Column } from '../../table/columns.ts';
import { type Field, hasField, type Schema } from '../../table/schema.ts';
import { asText } from '../../table/text.ts';
import { decodeColumn } from '../cells/decode.ts';
import { NullValues } from '../cells/null-values.ts';
import type { DecodedChunk, Decoder, Reader } from '../format.ts';
import { memberCells } from './members.ts';
import { type Nesting, nestingOf } from './nesting.ts';

function decodeNested({ batch }: DecodedChunk, field: Field, keepsRaw: boolean): Column {
  const { parent, path, nulls } = nestingOf(field) as Nesting;
  const { cells } = memberCells(asText(columnOf(batch, parent.name)), path);
  try {
    return decodeColumn(cells, field, new NullValues(nulls), keepsRaw);
  } catch (error) {
    if (!(error instanceof RowError)) throw error;
    const mismatch = new InferenceError(lineOf(batch, error.row), error.message, error.hint);
    mismatch.column = field.name;
    throw mismatch;
  }
}

/** With `isJson` the input is JSON, so pass-through cells can keep their original text. */
export async function nestedDecoder(
  reader: Reader,
  { decoderOptions, fields, verbatim }: { decoderOptions: unknown; fields: Schema; verbatim: ReadonlySet<string> },
  isJson: boolean,
): Promise<Decoder> {
  const nested = fields.filter(nestingOf);
  const plain = fields.filter((field) => !nestingOf(field));
  const parents = new Map(nested.map((field) => (nestingOf(field) as Nesting).parent).map((p) => [p.name, p]));
  const lacking = [...parents.values()].filter(({ name }) => !hasField(plain, name));
  const decode = await reader.decoder(decoderOptions, [...plain, ...lacking], verbatim);
  return async (chunk) => {
    const decoded = await decode(chunk);
    const columns = new Map(decoded.batch.columns);
    for (const field of nested) {
      columns.set(field.name, decodeNested(decoded, field, isJson && verbatim.has(field.name)));
    }
    return { ...decoded, batch: { ...decoded.batch, columns } };
  };
}
