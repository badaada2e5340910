// JSON laid out for a diff: a change to one value touches one short line.

import { type Json, PackedList } from '../../codecs.ts';
import { printJsonStrings } from '../../runtime/kernels/json-lists.ts';
import { printJsonNumbers } from '../../runtime/kernels/json-numbers.ts';
import { decodeUtf8 } from '../../table/text.ts';

const LONGEST_INLINE = 100;
const NUMBERS_PER_LINE = 5;
/** A shorter list is written before the kernel has loaded. */
const MIN_KERNEL_NUMBERS = 2000;
const MOST_PARTS_ADDED = 100;
/** Stands for the items of a packed list. JSON text has this character only as an escape. */
const PLACEHOLDER = '\0';

/** For each placeholder so far, the bytes that it stands for. */
type Insertions = Iterable<Uint8Array>[];

function isNested(value: Json | undefined): boolean {
  return typeof value === 'object' && value !== null;
}

/** Unlike JSON.stringify, keeps negative zero, and writes what is not finite as a string. */
function scalarText(value: Json): string {
  if (Object.is(value, -0)) return '-0.0';
  return JSON.stringify(typeof value === 'number' && !Number.isFinite(value) ? String(value) : value);
}

/** Unlike `join`, `+` copies nothing. That counts for the few parts around megabytes of numbers, at every depth. */
function joined(parts: string[], separator: string): string {
  if (parts.length === 0 || parts.length > MOST_PARTS_ADDED) return parts.join(separator);
  return parts.reduce((text, part) => text + separator + part);
}

function inLinesOf(count: number, items: string[]): string[] {
  if (count === 1) return items;
  const lines: string[] = [];
  for (let at = 0; at < items.length; at += count) lines.push(items.slice(at, at + count).join(', '));
  return lines;
}

function enclose(items: string[], [opening, closing]: string, indent: string, isFlat: boolean, perLine = 1): string {
  const isShort = items.length < LONGEST_INLINE && joined(items, ', ').length + indent.length <= LONGEST_INLINE;
  if (items.length === 0 || (isFlat && isShort)) return opening + items.join(', ') + closing;
  return `${opening}\n${indent}  ${joined(inLinesOf(perLine, items), `,\n${indent}  `)}\n${indent}${closing}`;
}

function packedItems({ items }: PackedList, indent: string): Iterable<Uint8Array> {
  const separator = Buffer.from(`,\n${indent}`);
  if (items instanceof Float64Array) return printJsonNumbers(items, NUMBERS_PER_LINE, separator);
  return printJsonStrings(items, separator);
}

function valueText(value: Json, indent: string, insertions: Insertions): string {
  if (!isNested(value)) return scalarText(value);
  const inner = `${indent}  `;
  if (value instanceof PackedList) {
    if (value.length < LONGEST_INLINE) return valueText(value.toJSON(), indent, insertions);
    insertions.push(packedItems(value, inner));
    return enclose([PLACEHOLDER], '[]', indent, false);
  }
  if (Array.isArray(value) && value.length >= MIN_KERNEL_NUMBERS && value.every(Number.isFinite)) {
    const numbers = value as number[];
    return valueText(new PackedList(numbers.length, new Float64Array(numbers), () => numbers), indent, insertions);
  }
  if (Array.isArray(value)) {
    const items = value.map((item) => valueText(item, inner, insertions));
    const perLine = value.some((item) => typeof item === 'number') ? NUMBERS_PER_LINE : 1;
    return enclose(items, '[]', indent, !value.some(isNested), perLine);
  }
  const entries = Object.entries(value as Record<string, Json>).filter(([, item]) => item !== undefined);
  const members = entries.map(([key, item]) => `${JSON.stringify(key)}: ${valueText(item, inner, insertions)}`);
  return enclose(members, '{}', indent, !entries.some(([, item]) => isNested(item)));
}

/** The text in parts, each of which is valid only until the next is asked for, or a kernel is called. */
export function* jsonParts(value: Json): Generator<Uint8Array> {
  const insertions: Insertions = [];
  const texts = `${valueText(value, '', insertions)}\n`.split(PLACEHOLDER);
  for (const [at, text] of texts.entries()) {
    yield Buffer.from(text);
    yield* insertions[at] ?? [];
  }
}

export function jsonText(value: Json): string {
  return Array.from(jsonParts(value), (part) => decodeUtf8(part)).join('');
}
