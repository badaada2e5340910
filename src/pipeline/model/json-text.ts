// JSON laid out for a diff: a change to one value touches one short line.
import type { Json } from '../../codecs.ts';

const LONGEST_INLINE = 100;
const NUMBERS_PER_LINE = 5;
const MOST_PARTS_ADDED = 100;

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

function valueText(value: Json, indent: string): string {
  if (!isNested(value)) return scalarText(value);
  const inner = `${indent}  `;
  if (Array.isArray(value)) {
    const items = value.map((item) => valueText(item, inner));
    const perLine = value.some((item) => typeof item === 'number') ? NUMBERS_PER_LINE : 1;
    return enclose(items, '[]', indent, !value.some(isNested), perLine);
  }
  const entries = Object.entries(value as Record<string, Json>).filter(([, item]) => item !== undefined);
  const members = entries.map(([key, item]) => `${JSON.stringify(key)}: ${valueText(item, inner)}`);
  return enclose(members, '{}', indent, !entries.some(([, item]) => isNested(item)));
}

export function jsonText(value: Json): string {
  return `${valueText(value, '')}\n`;
}
