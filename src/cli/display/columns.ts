// How `inspect` and `pipeline check` show a schema.
import type { Json } from '../../codecs.ts';
import type { Field, Schema } from '../../table/schema.ts';
import { slotAt, slotNames } from '../../table/slots.ts';
import { tableLines } from './table.ts';

/** Slot names are listed only up to this size, as a hashed vector can have billions of slots. */
const MAX_LISTED_SLOTS = 2 ** 20;
const MAX_SHOWN_SLOTS = 12;

export function columnJson(field: Field): { [key: string]: Json | undefined } {
  const { name, type, size, categories } = field;
  if (type !== 'vector') return { name, type, labels: categories?.labels?.slice() };
  return { name, type, size, slots: (size ?? 0) <= MAX_LISTED_SLOTS ? slotNames(field) : undefined };
}

function contents(field: Field): string {
  if (field.type !== 'vector') return field.categories?.labels?.slice(0, MAX_SHOWN_SLOTS).join(', ') ?? '';
  const { size = 0 } = field;
  const names = Array.from({ length: Math.min(size, MAX_SHOWN_SLOTS) }, (_, index) => slotAt(field, index).name);
  if (names.includes(undefined)) return '';
  return names.join(', ') + (names.length < size ? ', …' : '');
}

export function typeText({ type, size }: Field): string {
  return type === 'vector' && size !== undefined ? `vector(${size})` : type;
}

export function columnLines(schema: Schema, indent = ''): string[] {
  const rows = schema.map((field) => [field.name, typeText(field), contents(field)]);
  return tableLines(['column', 'type', rows.some((row) => row[2]) ? 'holds' : ''], rows, indent);
}
