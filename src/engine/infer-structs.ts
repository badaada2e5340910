// Infers the type in SQL of a column of JSON objects, as Spark's reader does: from all of its rows.
import { DataError, LineError, quote } from '../errors.ts';
import { READERS } from '../formats/registry.ts';
import { yieldToEventLoop } from '../runtime/event-loop.ts';
import { isDecimal, isNested, withLeaves } from '../sql/translate/types.ts';
import { JsonTypeInference } from '../sql/udfs/json-schema.ts';
import { columnOf, lineOf } from '../table/batch.ts';
import { isNull } from '../table/columns.ts';
import type { Field } from '../table/schema.ts';
import { asText, stringAt } from '../table/text.ts';
import type { RunInput } from './input.ts';

/** Undefined if the values are not all objects, or lists of them. A pipe that streams shows only its first rows. */
export async function inferStructType(input: RunInput, field: Field): Promise<string | undefined> {
  const { source, format, files } = input;
  const canReread = files.every((file) => file.canReread);
  const decode = await (await READERS[format]()).decoder(source.decoderOptions, [field], new Set());
  const inference = new JsonTypeInference();
  const linesBefore = new Map<number, number>();
  for await (const chunk of source.chunks(!canReread)) {
    const firstLine = linesBefore.get(chunk.file) ?? 0;
    let line = 0;
    try {
      const { batch, lineCount } = await decode(chunk);
      const texts = asText(columnOf(batch, field.name));
      for (let row = 0; row < texts.length; row++) {
        line = lineOf(batch, row);
        if (!isNull(texts, row)) inference.add(stringAt(texts, row));
      }
      linesBefore.set(chunk.file, firstLine + lineCount);
    } catch (error) {
      if (error instanceof LineError) throw error.at(input.locationOf(chunk.file, firstLine + error.line));
      if (!(error instanceof DataError)) throw error;
      throw error.at(`column ${quote(field.name)}`).at(input.locationOf(chunk.file, firstLine + line));
    }
    if (!canReread) break;
    await yieldToEventLoop();
  }
  const type = inference.type();
  // No column holds a decimal, and a double would round a whole number of so many digits.
  return type && isNested(type) ? withLeaves(type, (leaf) => (isDecimal(leaf) ? 'string' : leaf)) : undefined;
}
