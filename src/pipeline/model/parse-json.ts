// Parses a model's JSON. Long lists of labels and counts are read from the bytes, and JSON.parse gets only the rest.
import { isUtf8 } from 'node:buffer';
import { isMapping, type PackedList } from '../../codecs.ts';
import { LIMITS } from '../../limits.ts';
import { JsonListScanner } from '../../runtime/kernels/json-lists.ts';
import { packedCounts, packedStrings, sharedCounts } from '../../stages/kit/label-codecs.ts';
import { sharedCopy } from '../../table/label-table.ts';
import { asBuffer } from '../../table/text.ts';

/** JSON.parse is done with a shorter file before the kernel has loaded. */
const MIN_SCANNED_BYTES = 2 ** 15;
const OPENING_BRACKET = 0x5b;
/** No JSON string holds a line break, so a bracket that comes before one does open a list. */
const LIST_OPENING = /"(labels|responseLabels|rare|vocabulary|counts)": ?\[[\r\n]$/;
const LONGEST_OPENING = 20;

function scanList(scanner: JsonListScanner, key: string, start: number): { list: PackedList; end: number } | undefined {
  if (key === 'counts') {
    const counts = scanner.counts(start);
    return counts && { list: packedCounts(sharedCounts(counts.items)), end: counts.end };
  }
  const strings = scanner.strings(start);
  return strings && { list: packedStrings(sharedCopy(strings.items)), end: strings.end };
}

/** The text with a placeholder for each list that was read, and those lists by placeholder. */
function withoutLists(json: Buffer): { text: string; lists: Map<unknown, PackedList> } {
  const scanner = new JsonListScanner(json);
  const lists = new Map<unknown, PackedList>();
  // It is random so that no string of the model can be taken for one.
  const prefix = `list ${Math.random()} `;
  let text = '';
  let copied = 0;
  for (let at = json.indexOf(OPENING_BRACKET); at >= 0; at = json.indexOf(OPENING_BRACKET, Math.max(at + 1, copied))) {
    const key = LIST_OPENING.exec(json.toString('latin1', Math.max(0, at - LONGEST_OPENING), at + 2))?.[1];
    const scanned = key === undefined ? undefined : scanList(scanner, key, at + 1);
    if (!scanned) continue;
    const placeholder = prefix + lists.size;
    lists.set(placeholder, scanned.list);
    text += `${json.toString('utf8', copied, at)}"${placeholder}"`;
    copied = scanned.end;
  }
  return { text: text + json.toString('utf8', copied), lists };
}

/** A valid model nests far less than the limit, so what lies deeper is refused whatever it holds. */
function putBack(value: unknown, lists: ReadonlyMap<unknown, PackedList>, depth: number): void {
  if (depth > LIMITS.nesting) return;
  if (Array.isArray(value)) {
    for (const item of value) {
      if (typeof item === 'object') putBack(item, lists, depth + 1);
    }
  } else if (isMapping(value)) {
    for (const [key, item] of Object.entries(value)) {
      if (lists.has(item)) value[key] = lists.get(item);
      else putBack(item, lists, depth + 1);
    }
  }
}

/** As JSON.parse, with the same errors, but a list of labels or counts that starts a new line is a PackedList. */
export function parseModelJson(bytes: Uint8Array): unknown {
  const json = asBuffer(bytes);
  if (json.length < MIN_SCANNED_BYTES || !isUtf8(json)) return JSON.parse(json.toString());
  const { text, lists } = withoutLists(json);
  if (lists.size === 0) return JSON.parse(text);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The error must give the position in the file.
    return JSON.parse(json.toString());
  }
  putBack(value, lists, 0);
  return value;
}
