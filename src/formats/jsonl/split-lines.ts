// Splits JSON Lines into the cells of each key.
import { LineError, quote } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { withCapacity } from '../../math/growable.ts';
import { bytesEqual } from '../../table/parse-number.ts';
import { decodeUtf8 } from '../../table/text.ts';
import { type Cells, type ChunkCells, QUOTE } from '../cells/cells.ts';
import {
  CellList,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  OPEN_OBJECT,
  skipString,
  skipValue,
  skipWhitespace,
} from '../cells/json-scan.ts';
import { tooManyColumns } from '../cells/text-reader.ts';
import { LINE_FEED, LineFinder } from '../io/chunks.ts';
import { RowTemplate, type TemplateValue } from './row-template.ts';

interface Key {
  readonly name: string;
  /** The key's bytes in the file, including quotes and escapes. */
  readonly rawName: Uint8Array;
  readonly cells: CellList;
  lastRow: number;
  /** Rows mostly repeat their order of keys, so the key that came next last time is tried first. */
  next?: Key;
}

class ObjectSplitter {
  readonly keys = new Map<string, Key>();
  rows = 0;
  /** The values of the first row. */
  readonly firstMembers: TemplateValue[] = [];
  private readonly opening: Pick<Key, 'next'> = {};

  constructor(private readonly bytes: Uint8Array) {}

  /** Returns false if the line is not one JSON object. */
  addRow(start: number, end: number, line: number): boolean {
    const { bytes } = this;
    if (bytes[start] !== OPEN_OBJECT) return false;
    let at = skipWhitespace(bytes, start + 1, end);
    let previous = this.opening;
    for (let isOpen = bytes[at] !== CLOSE_OBJECT; isOpen; ) {
      const keyEnd = bytes[at] === QUOTE ? skipString(bytes, at, end) : -1;
      if (keyEnd < 0) return false;
      const key = this.keyAfter(previous, at, keyEnd, line);
      at = skipWhitespace(bytes, keyEnd, end);
      const valueStart = skipWhitespace(bytes, at + 1, end);
      const valueEnd = bytes[at] === COLON ? skipValue(bytes, valueStart, end) : -1;
      if (valueEnd < 0) return false;
      key.cells.set(this.rows, bytes, valueStart, valueEnd);
      if (this.rows === 0) this.firstMembers.push({ start: valueStart, end: valueEnd, cells: key.cells });
      previous = key;
      at = skipWhitespace(bytes, valueEnd, end);
      isOpen = at < end && bytes[at] === COMMA;
      if (isOpen) at = skipWhitespace(bytes, at + 1, end);
    }
    this.rows++;
    return at < end && bytes[at] === CLOSE_OBJECT && skipWhitespace(bytes, at + 1, end) === end;
  }

  private keyAfter(previous: Pick<Key, 'next'>, start: number, end: number, line: number): Key {
    let key = previous.next;
    if (!key || !bytesEqual(key.rawName, this.bytes, start, end)) {
      const name = JSON.parse(decodeUtf8(this.bytes, start, end)) as string;
      key = this.keys.get(name) ?? {
        name,
        rawName: this.bytes.subarray(start, end),
        cells: new CellList(),
        lastRow: -1,
      };
      this.keys.set(name, key);
      if (this.keys.size > LIMITS.columns) throw tooManyColumns(line);
      previous.next = key;
    }
    if (key.lastRow === this.rows)
      throw new LineError(line, `the key ${quote(key.name)} is given twice`, 'keep one of them');
    key.lastRow = this.rows;
    return key;
  }
}

function notAnObject(bytes: Uint8Array, start: number, end: number, line: number): LineError {
  const shown = decodeUtf8(bytes, start, Math.min(end, start + 400));
  const message = `${quote(shown)} is not a JSON object`;
  if (/^(```|#|\/\/)/.test(shown))
    return new LineError(line, message, 'remove it: JSON has no comments or code fences');
  if (/,\s*[}\]]?\s*$/.test(shown) && end - start <= 400) {
    return new LineError(
      line,
      message,
      'look for a comma after the last value, or an object that goes on in the next line',
    );
  }
  const hint = `write one whole object on each line, nested at most ${LIMITS.nesting} deep`;
  return new LineError(line, message, hint);
}

export function splitLines(bytes: Uint8Array): ChunkCells {
  const splitter = new ObjectSplitter(bytes);
  const finder = new LineFinder(bytes);
  let likeRows: RowTemplate | undefined;
  let lines = new Int32Array(1024);
  let lineCount = 0;
  for (let at = 0; at < bytes.length; ) {
    const { count = 0, resumeAt = at } = likeRows?.split(at, splitter.rows) ?? {};
    lines = withCapacity(lines, splitter.rows + count + 1);
    for (let added = 0; added < count; added++) lines[splitter.rows++] = lineCount++;
    if (resumeAt === bytes.length) break;
    const end = finder.endOfLine(resumeAt);
    const start = skipWhitespace(bytes, resumeAt, end);
    at = finder.nextStart;
    lines[splitter.rows] = lineCount;
    if (start < end && !splitter.addRow(start, end, lineCount)) throw notAnObject(bytes, start, end, lineCount);
    // The template row must end in LF: a lone CR would also match half of another row's CRLF.
    const canBeTemplate = start < end && splitter.rows === 1 && bytes[at - 1] === LINE_FEED;
    if (canBeTemplate) likeRows = new RowTemplate(bytes, [resumeAt, at], splitter.firstMembers);
    lineCount++;
  }
  const length = splitter.rows;
  const columns = new Map<string, Cells>();
  for (const [name, { cells }] of splitter.keys) {
    cells.extend(length);
    columns.set(name, cells.cells(bytes));
  }
  return { length, columns, lineCount, lines: lineCount === length ? null : lines.slice(0, length) };
}
