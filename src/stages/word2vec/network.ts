// The skip-gram network: a vector for each word, and one for each inner node of the words' Huffman tree.
import type { SeededRandom } from '../../math/seeded-random.ts';
import { type Minibatch, SkipGramKernel } from '../../runtime/kernels/skip-gram.ts';
import type { Parallelism } from '../../runtime/resources.ts';
import type { Owned } from '../../typed-arrays.ts';
import { huffmanParents, maxNodesVisited } from './huffman.ts';

export interface NetworkPlan {
  /** How often each word occurs, in descending order. */
  readonly counts: readonly number[];
  readonly vectorSize: number;
  readonly windowSize: number;
  readonly shards: number;
  readonly minibatchLength: number;
}

export class SkipGramNetwork {
  private readonly kernel: SkipGramKernel;

  constructor(
    private readonly plan: NetworkPlan,
    parallelism: Parallelism,
  ) {
    const parents = huffmanParents(plan.counts);
    const maxNodesPerMinibatch = maxNodesVisited(parents, plan.minibatchLength);
    this.kernel = new SkipGramKernel({ ...plan, parents, maxNodesPerMinibatch }, parallelism);
  }

  /** As in Spark, the words start close to zero and the inner nodes at zero. */
  initializeVectors(random: SeededRandom): void {
    const { embeddings, rowLength } = this.kernel;
    const { vectorSize } = this.plan;
    for (let start = 0; start < embeddings.length; start += rowLength) {
      for (let slot = 0; slot < vectorSize; slot++) embeddings[start + slot] = (random.nextDouble() - 0.5) / vectorSize;
    }
  }

  /** One round of training, with at most one minibatch for each shard. */
  train(minibatches: readonly Minibatch[]): Promise<void> {
    return this.kernel.train(minibatches);
  }

  /** The words' vectors, one after another. */
  vectors(): Owned<Float32Array> {
    const { embeddings, rowLength } = this.kernel;
    const { counts, vectorSize } = this.plan;
    const vectors = new Float32Array(counts.length * vectorSize);
    for (let word = 0; word < counts.length; word++) {
      const start = word * rowLength;
      vectors.set(embeddings.subarray(start, start + vectorSize), word * vectorSize);
    }
    return vectors;
  }

  /** Ends the worker threads. The vectors stay readable. */
  close(): void {
    this.kernel.close();
  }
}
