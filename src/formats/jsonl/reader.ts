// The JSON reader, for JSON Lines, arrays of objects and pretty-printed objects.
import { LineError } from '../../errors.ts';
import type { ChunkCells } from '../cells/cells.ts';
import { skipValue, skipWhitespace } from '../cells/json-scan.ts';
import type { Dialect, FileHead, TextFormat } from '../cells/text-file.ts';
import { textReader } from '../cells/text-reader.ts';
import type { Reader } from '../format.ts';
import { afterLastLine } from '../io/chunks.ts';
import { withArrayEndsChecked } from './array-end.ts';
import { afterLastObject, type Framing, framingOf, JsonLinesRewriter, syntaxError } from './records.ts';
import { splitLines } from './split-lines.ts';

interface JsonDialect extends Dialect {
  readonly framing: Framing;
}

function splitRecords(bytes: Uint8Array, isArray: boolean): ChunkCells {
  const rewriter = new JsonLinesRewriter(bytes);
  const { bytes: jsonLines, lines, lineCount } = rewriter.rewrite(isArray);
  try {
    return { ...splitLines(jsonLines), lines, lineCount };
  } catch (error) {
    if (!(error instanceof LineError)) throw error;
    throw (
      syntaxError(bytes, rewriter.starts[error.line]) ?? new LineError(lines[error.line], error.message, error.hint)
    );
  }
}

function isOneValue({ bytes, isWhole }: FileHead): boolean {
  const end = isWhole ? skipValue(bytes, skipWhitespace(bytes, 0, bytes.length), bytes.length) : -1;
  return end >= 0 && skipWhitespace(bytes, end, bytes.length) === bytes.length;
}

const format: TextFormat<JsonDialect> = {
  isJson: true,
  detect(head, _options, notify) {
    const framing = framingOf(head.bytes);
    if (framing === 'objects' && isOneValue(head)) {
      notify("it is one JSON object, and so one row; if the rows are under a key, take them out with jq '.KEY'");
    }
    return { skipBytes: 0, skipLines: 0, framing };
  },
  boundary: ({ framing }) => (framing === 'lines' ? afterLastLine : afterLastObject),
  split: (bytes, { framing }) => (framing === 'lines' ? splitLines(bytes) : splitRecords(bytes, framing === 'array')),
};

const plainReader = textReader(format);

export const reader: Reader = {
  ...plainReader,
  async open(inputs, options, notify) {
    const source = await plainReader.open(inputs, options, notify);
    const { files } = source.decoderOptions as { files: { dialect: JsonDialect }[] };
    return withArrayEndsChecked(source, (file) => files[file].dialect.framing === 'array');
  },
};
