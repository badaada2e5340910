// Finds the nearest words by cosine similarity, as Spark's `findSynonyms`.
import { nearestName, quote, UsageError } from '../../errors.ts';
import type { WordVectors } from './word2vec.ts';

export interface Synonym {
  readonly word: string;
  readonly similarity: number;
}

function dot(left: Float32Array, leftStart: number, right: Float32Array | Float64Array): number {
  let sum = 0;
  for (let slot = 0; slot < right.length; slot++) sum += left[leftStart + slot] * right[slot];
  return sum;
}

export class SynonymFinder {
  readonly size: number;
  private readonly positions: Map<string, number>;
  /** One over each vector's length, or 0 for a vector of zeros. */
  private readonly scales: Float64Array;

  constructor(private readonly model: WordVectors) {
    const { vocabulary, vectors } = model;
    this.size = vectors.length / vocabulary.length;
    this.positions = new Map(vocabulary.map((word, position) => [word, position]));
    this.scales = Float64Array.from(vocabulary, (_, position) => {
      const start = position * this.size;
      const length = Math.sqrt(dot(vectors, start, vectors.subarray(start, start + this.size)));
      return length === 0 ? 0 : 1 / length;
    });
  }

  /** The sum of some words less some others, each at length 1 so that a common word does not drown a rare one. */
  combine(plus: readonly string[], minus: readonly string[]): Float64Array {
    const sum = new Float64Array(this.size);
    for (const [at, word] of [...plus, ...minus].entries()) {
      const position = this.positionOf(word);
      const weight = (at < plus.length ? 1 : -1) * this.scales[position];
      for (let slot = 0; slot < sum.length; slot++)
        sum[slot] += weight * this.model.vectors[position * sum.length + slot];
    }
    return sum;
  }

  /** The nearest first, and ties in the vocabulary's order. The query is finite, and not all zeros. */
  nearest(query: Float64Array, count: number, excluded: readonly string[]): Synonym[] {
    const { vocabulary, vectors } = this.model;
    // Dividing by the largest value first keeps the squares from overflowing.
    const largest = query.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const scaled = query.map((value) => value / largest);
    const length = Math.sqrt(scaled.reduce((sum, value) => sum + value * value, 0));
    const cosines = this.scales.map((scale, position) => (dot(vectors, position * this.size, scaled) * scale) / length);
    const least = cosines.toSorted().at(-(count + excluded.length)) ?? Number.NEGATIVE_INFINITY;
    const candidates = [...cosines.keys()].filter((at) => cosines[at] >= least && !excluded.includes(vocabulary[at]));
    const chosen = candidates.sort((a, b) => cosines[b] - cosines[a]).slice(0, count);
    return chosen.map((at) => ({ word: vocabulary[at], similarity: Math.max(-1, Math.min(cosines[at], 1)) + 0 }));
  }

  private positionOf(word: string): number {
    const position = this.positions.get(word);
    if (position !== undefined) return position;
    const near = nearestName(word, this.model.vocabulary);
    const hint =
      near === undefined ? 'a word needs minCount occurrences to get a vector' : `did you mean ${quote(near)}?`;
    throw new UsageError(`the word ${quote(word)} is not in the vocabulary`, hint);
  }
}
