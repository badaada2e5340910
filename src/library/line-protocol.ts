// The protocol of `featmill serve`: each line of JSON is answered with one line of JSON.
import { DataError, FeatmillError, printable } from '../errors.ts';
import { printerOf } from '../formats/cells/print.ts';
import { ByteSink } from '../formats/io/byte-sink.ts';
import { LIMITS } from '../limits.ts';
import type { OutputSettings } from '../pipeline/spec/settings.ts';
import { type Batch, columnOf } from '../table/batch.ts';
import { isNull } from '../table/columns.ts';
import type { Schema } from '../table/schema.ts';
import { valueJson } from './json-value.ts';
import { passedValue, passThroughKeyOf } from './pass-through.ts';
import type { RowTransformer } from './row-transformer.ts';

const LINE_FEED = 10;
const MAY_NEED_CARE = /\d{16}|NaN|Infinity/;
/** A number that JSON.parse would round, or one of Python's bare words for the numbers that are not finite. */
const SPECIAL_NUMBER = /^(?:-?\d{16,}|NaN|-?Infinity)$/;
/** No key of a row is expected to hold a NUL. */
const NUMBER_KEY = '\0number';
const decoder = new TextDecoder('utf-8', { fatal: true });

function isEscaped(line: string, quoteAt: number): boolean {
  let before = quoteAt;
  while (line[before - 1] === '\\') before--;
  return (quoteAt - before) % 2 === 1;
}

/** Wraps each special number outside strings in an object, for `reviveNumber` to find. */
function withSpecialNumbersWrapped(line: string): string {
  let isInString = false;
  return line.replace(/"|[\w.+-]+/g, (token, at: number) => {
    if (token === '"' && !isEscaped(line, at)) isInString = !isInString;
    return !isInString && SPECIAL_NUMBER.test(token) ? JSON.stringify({ [NUMBER_KEY]: token }) : token;
  });
}

function reviveNumber(_: string, value: unknown): unknown {
  const token = (value as Record<string, unknown> | null)?.[NUMBER_KEY];
  if (typeof token !== 'string' || !SPECIAL_NUMBER.test(token)) return value;
  return /\d/.test(token) && token.length < 400 && !Number.isSafeInteger(Number(token)) ? BigInt(token) : Number(token);
}

function parseRows(bytes: Uint8Array): unknown[] {
  let value: unknown;
  try {
    const line = decoder.decode(bytes);
    value = MAY_NEED_CARE.test(line) ? JSON.parse(withSpecialNumbersWrapped(line), reviveNumber) : JSON.parse(line);
  } catch (error) {
    const hint = 'send a JSON object, or an array of them, as one line of UTF-8';
    throw new DataError(`the line is not JSON: ${printable((error as Error).message)}`, hint);
  }
  return Array.isArray(value) ? value : [value];
}

function errorReply(error: unknown): Uint8Array {
  const known = error instanceof FeatmillError ? error : new DataError(`unexpected failure: ${String(error)}`);
  const { message, hint, row, column, stage } = known;
  return Buffer.from(`${JSON.stringify({ error: message, hint, row, column, stage })}\n`);
}

function lineTooLong(): DataError {
  const message = `the line is longer than the limit of ${LIMITS.requestBytes / 2 ** 20} MB`;
  return new DataError(message, 'send fewer rows in each line');
}

/** Prints the rows as the members of a JSON array, with values as in JSON Lines. */
class ReplyWriter {
  private readonly sink = new ByteSink();
  private isFirstRow = true;

  constructor(
    private readonly inputs: readonly unknown[],
    private readonly vectors: OutputSettings['vectors'],
  ) {
    this.sink.ascii('{"rows":[');
  }

  add(batch: Batch, fields: Schema): void {
    const { sink, inputs, vectors } = this;
    const members = fields.map((field, position) => {
      const column = columnOf(batch, field.name);
      const key = passThroughKeyOf(field);
      const print = printerOf(column, field.type, { isJson: true, vectors, sparse: field.sparse });
      return { column, key, print, prefix: `${position > 0 ? ',' : ''}${JSON.stringify(field.name)}:` };
    });
    for (let row = 0; row < batch.length; row++) {
      sink.ascii(this.isFirstRow ? '{' : ',{');
      this.isFirstRow = false;
      for (const { column, key, print, prefix } of members) {
        sink.string(prefix);
        if (key !== undefined) sink.string(valueJson(passedValue(inputs, key, column, row)));
        else if (isNull(column, row)) sink.ascii('null');
        else print(sink, row);
      }
      sink.ascii('}');
    }
  }

  finish(): Uint8Array {
    this.sink.ascii(']}\n');
    return this.sink.finish();
  }
}

async function replyTo(line: Uint8Array, transformer: RowTransformer, settings: OutputSettings): Promise<Uint8Array> {
  try {
    const rows = parseRows(line);
    const writer = new ReplyWriter(rows, settings.vectors);
    await transformer.transform(rows, (batch, fields) => writer.add(batch, fields));
    return writer.finish();
  } catch (error) {
    return errorReply(error);
  }
}

/** The lines of a stream, without their line feeds. One that passes the limit is not kept, and is given as null. */
async function* splitLines(blocks: AsyncIterable<Buffer>): AsyncGenerator<Uint8Array | null> {
  let parts: Buffer[] = [];
  let length = 0;
  function append(part: Buffer): void {
    length += part.length;
    if (length > LIMITS.requestBytes) parts = [];
    else parts.push(part);
  }
  function takeLine(): Uint8Array | null {
    const line = length > LIMITS.requestBytes ? null : Buffer.concat(parts);
    parts = [];
    length = 0;
    return line;
  }

  for await (const block of blocks) {
    let start = 0;
    for (let end = block.indexOf(LINE_FEED); end >= 0; end = block.indexOf(LINE_FEED, start)) {
      append(block.subarray(start, end));
      yield takeLine();
      start = end + 1;
    }
    if (start < block.length) append(block.subarray(start));
  }
  if (length > 0) yield takeLine();
}

/** Ends when the input does. A bad line gets an error for its reply, and the next is served as usual. */
export async function serveLines(
  input: AsyncIterable<Buffer>,
  write: (reply: Uint8Array) => Promise<void> | undefined,
  transformer: RowTransformer,
  settings: OutputSettings,
): Promise<void> {
  for await (const line of splitLines(input)) {
    await write(line ? await replyTo(line, transformer, settings) : errorReply(lineTooLong()));
  }
}
