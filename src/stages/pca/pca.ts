// PCA: its parameters, state and transform. The fit is loaded on first use.
import { checked, doubles, int, list, object, type ValueOf } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import type { Field } from '../../table/schema.ts';
import { slotTitle } from '../../table/slots.ts';
import { denseVectors } from '../../table/vectors.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { allFinite, manyNumbers } from '../kit/packed-numbers.ts';
import { required } from '../kit/params.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { asCsr } from './shifted-rows.ts';

const SHOWN_LOADINGS = 4;

/** A component has a loading for each slot of the input. Its explained variance is a share of the whole. */
const STATE = checked(
  object({ explainedVariance: doubles, components: list(manyNumbers, 1) }),
  ({ components, explainedVariance }) => {
    if (components.some(({ length }) => length !== components[0].length)) return 'must have components of one size';
    if (!components.every(allFinite)) return 'must have finite components';
    return explainedVariance.length === components.length ? undefined : 'must have a variance for each component';
  },
);

export type Components = ValueOf<typeof STATE>;

function requireEnoughSlots(k: number, size: number | undefined): void {
  if (size === undefined || k <= size) return;
  throw new UsageError(`k is ${k}, but the vectors have size ${size}`, `lower k to ${size} or less`, ['k']);
}

function topLoadings(component: ArrayLike<number>, input: Field): string {
  const heaviest: number[] = [];
  const weightOf = (slot: number): number => Math.abs(component[slot]);
  let least = 0;
  for (let slot = 0; slot < component.length; slot++) {
    if (!(weightOf(slot) > least)) continue;
    heaviest.push(slot);
    heaviest.sort((a, b) => weightOf(b) - weightOf(a)).splice(SHOWN_LOADINGS);
    if (heaviest.length === SHOWN_LOADINGS) least = weightOf(heaviest[SHOWN_LOADINGS - 1]);
  }
  return heaviest.map((slot) => `${slotTitle(input, slot)} ${component[slot].toFixed(2)}`).join(', ');
}

export const pca = defineVectorStage({
  name: 'PCA',
  summary: 'Project each vector onto the k directions in which the rows vary most.',
  example: {
    data: 'size\n"[2.0,1.0,0.0]"\n"[4.0,3.0,1.0]"\n"[8.0,4.0,0.0]"',
    params: { inputCol: 'size', outputCol: 'main', k: 1 },
  },
  params: {
    k: required(int({ min: 1 }), 'How many components to keep.'),
  },
  state: STATE,
  inputSize: ({ components }) => components[0].length,

  schema({ params: { k }, input }, state) {
    if (state && state.components.length !== k) throw new UsageError(`state must have ${k} components, as k says`);
    if (!state) requireEnoughSlots(k, input.size);
    return { type: 'vector', size: k };
  },

  async fit({ params: { k }, input }) {
    const { componentsOf, rowSummary, sizeOf } = await import('./fit.ts');
    return fitByAggregate(rowSummary(input.name), (summary, resources) => {
      requireEnoughSlots(k, sizeOf(summary));
      return componentsOf(summary, k, resources);
    });
  },

  async transform({ params: { k } }, { components }) {
    const { projectionOnto } = await import('../../math/linear/projection.ts');
    const project = projectionOnto(components);
    return (vectors) => denseVectors(vectors.length, k, project(asCsr(vectors)));
  },

  summaryTables({ input }, { components, explainedVariance }) {
    let cumulative = 0;
    const rows = components.map((component, index) => {
      cumulative += explainedVariance[index];
      return [index, explainedVariance[index], cumulative, topLoadings(component, input)];
    });
    return [{ columns: ['component', 'variance', 'cumulative', 'heaviest slots'], rows }];
  },
});
