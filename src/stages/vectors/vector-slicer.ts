import { distinctTexts } from '../../codecs.ts';
import { quote, suggest, UsageError } from '../../errors.ts';
import type { Field } from '../../table/schema.ts';
import { slotAt } from '../../table/slots.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { withDefault } from '../kit/params.ts';
import { distinctSlots, slicedField, sliceSlots } from './slicing.ts';

interface Choice {
  readonly indices: number[];
  readonly names: string[];
}

/** Slots by name. Spark's name for a slot wins over featmill's and, as in Spark, the last slot of a name wins. */
function slotsByName(input: Field): Map<string, number> {
  const slots = new Map<string, number>();
  if (!input.slots) return slots;
  for (const key of ['name', 'sparkName'] as const) {
    for (let slot = 0; slot < (input.size ?? 0); slot++) {
      const name = slotAt(input, slot)[key];
      if (name !== undefined) slots.set(name, slot);
    }
  }
  return slots;
}

export function chosenSlots({ indices, names }: Choice, input: Field): number[] {
  if (names.length === 0) return indices;
  const known = slotsByName(input);
  const chosen = new Set(indices);
  for (const name of names) {
    const slot = known.get(name);
    if (slot === undefined) {
      const hint = known.size > 0 ? suggest(name, [...known.keys()]) : 'its slots have no names, so use indices';
      throw new UsageError(`column ${quote(input.name)} has no slot ${quote(name)}`, hint, ['names']);
    }
    if (chosen.has(slot)) {
      throw new UsageError(`slot ${slot}, ${quote(name)}, is chosen twice`, 'keep one of them', ['names']);
    }
    chosen.add(slot);
  }
  return [...chosen];
}

export const vectorSlicer = defineVectorStage({
  name: 'VectorSlicer',
  summary: 'Keep some slots of a vector, chosen by position or by name.',
  example: {
    data: 'profile\n"[0.0,10.0,0.5]"\n"[1.0,20.0,1.5]"',
    params: { inputCol: 'profile', outputCol: 'chosen', indices: [2, 1] },
  },
  params: {
    indices: withDefault(distinctSlots, [], 'The positions to keep, from 0, in the order wanted.'),
    names: withDefault(distinctTexts, [], 'The names of the slots to keep. They come after those of indices.'),
  },

  check({ indices, names }) {
    if (indices.length + names.length === 0) throw new UsageError('no slot is chosen', 'give indices or names');
  },

  schema({ params, input }) {
    // Until the stages before it are fitted, the input's slots are not known.
    const awaitsFit = params.names.length > 0 && input.size === undefined;
    if (!awaitsFit) return slicedField(input, chosenSlots(params, input));
    return { type: 'vector', sparse: input.sparse };
  },

  transform: ({ params, input }) => sliceSlots(chosenSlots(params, input), input.name),
});
