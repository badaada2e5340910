// Finds a member of the JSON objects in a column by its dotted path.
import type { TextColumn } from '../../table/columns.ts';
import { asBuffer, decodeUtf8, encodeUtf8 } from '../../table/text.ts';
import { type Cells, QUOTE } from '../cells/cells.ts';
import { BACKSLASH, CellList, COMMA, OPEN_OBJECT, skipString, skipValue, skipWhitespace } from '../cells/json-scan.ts';

const [DOT] = Buffer.from('.');

type Visitor = (key: Uint8Array, valueStart: number, valueEnd: number) => void;

/** Does nothing for a value that is not an object. The JSON was checked when it was decoded. */
function forEachMember(bytes: Uint8Array, start: number, end: number, visit: Visitor): void {
  let at = skipWhitespace(bytes, start, end);
  if (at >= end || bytes[at] !== OPEN_OBJECT) return;
  do {
    const keyStart = skipWhitespace(bytes, at + 1, end);
    const keyEnd = bytes[keyStart] === QUOTE ? skipString(bytes, keyStart, end) : -1;
    if (keyEnd < 0) return;
    const valueStart = skipWhitespace(bytes, skipWhitespace(bytes, keyEnd, end) + 1, end);
    const valueEnd = skipValue(bytes, valueStart, end);
    if (valueEnd < 0) return;
    const key = bytes.subarray(keyStart + 1, keyEnd - 1);
    const isEscaped = key.includes(BACKSLASH);
    visit(isEscaped ? encodeUtf8(JSON.parse(decodeUtf8(bytes, keyStart, keyEnd))) : key, valueStart, valueEnd);
    at = skipWhitespace(bytes, valueEnd, end);
  } while (at < end && bytes[at] === COMMA);
}

function startsWith(path: Uint8Array, key: Uint8Array): boolean {
  for (let at = 0; at < key.length; at++) {
    if (key[at] !== path[at]) return false;
  }
  return true;
}

/** A key that contains the dots literally wins over a path through an inner object. */
function findMember(bytes: Uint8Array, start: number, end: number, path: Uint8Array): [number, number] | undefined {
  let exact: [number, number] | undefined;
  let inner: [number, number] | undefined;
  forEachMember(bytes, start, end, (key, valueStart, valueEnd) => {
    if (!startsWith(path, key)) return;
    if (key.length === path.length) exact = [valueStart, valueEnd];
    if (path[key.length] !== DOT) return;
    inner = findMember(bytes, valueStart, valueEnd, path.subarray(key.length + 1)) ?? inner;
  });
  return exact ?? inner;
}

/** The member in each row, which is null where a row lacks it. `isFound` says whether any row has the key. */
export function memberCells(objects: TextColumn, path: string): { cells: Cells; isFound: boolean } {
  const { bytes, starts, ends } = objects;
  const pathBytes = encodeUtf8(path);
  const list = new CellList();
  let isFound = false;
  for (let row = 0; row < objects.length; row++) {
    const member = findMember(bytes, starts[row], ends[row], pathBytes);
    if (!member) continue;
    isFound = true;
    list.set(row, bytes, member[0], member[1]);
  }
  list.extend(objects.length);
  return { cells: list.cells(bytes), isFound };
}

/** Adds the path of every member of one value, at any depth, up to `most` paths. */
export function collectPaths(objects: TextColumn, row: number, prefix: string, paths: Set<string>, most: number): void {
  const walk = (start: number, end: number, above: string): void => {
    forEachMember(objects.bytes, start, end, (key, valueStart, valueEnd) => {
      if (paths.size >= most) return;
      const path = `${above}.${asBuffer(key).toString()}`;
      paths.add(path);
      walk(valueStart, valueEnd, path);
    });
  };
  walk(objects.starts[row], objects.ends[row], prefix);
}
