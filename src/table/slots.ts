// The names and categories of a vector's slots: Spark's ML attributes.
import type { Categories, Field, FieldInfo, Slot, Slots } from './schema.ts';

export const BINARY: Categories = { count: 2, binary: true };

/** A slot that Spark knows by the same name. */
export function namedSlot(name: string, categories?: Categories): Slot {
  return { name, sparkName: name, categories };
}

export function slotAt(field: FieldInfo, index: number): Slot {
  return field.slots?.at(index) ?? {};
}

/** A slot's name, or `column_3` if it has none. */
export function slotTitle(field: Field, index: number): string {
  return slotAt(field, index).name ?? `${field.name}_${index}`;
}

/** Every slot's name, or undefined if one is unknown. */
export function slotNames(field: FieldInfo): string[] | undefined {
  if (!field.slots || field.size === undefined) return undefined;
  const names: string[] = [];
  for (let index = 0; index < field.size; index++) {
    const { name } = slotAt(field, index);
    if (name === undefined) return undefined;
    names.push(name);
  }
  return names;
}

/**
 * The field of a vector whose slots were each rescaled. It keeps the slots' names, which Spark drops, but not their
 * categories.
 */
export function rescaledVector(input: FieldInfo, size = input.size): FieldInfo {
  const slots: Slots | undefined = input.slots && { at: (index) => ({ name: slotAt(input, index).name }) };
  return {
    type: 'vector',
    size,
    slots,
    valueSlots: input.valueSlots,
    sparse: input.sparse,
    compressed: input.compressed,
  };
}
