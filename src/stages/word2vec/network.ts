// The memory of the skip-gram kernel, and the calls that train it.
import { counted, DataError } from '../../errors.ts';
import type { SeededRandom } from '../../math/seeded-random.ts';
import { MAX_KERNEL_BYTES } from '../../runtime/kernel-module.ts';
import { MemoryLayout, SharedMemoryKernel } from '../../runtime/shared-memory-kernel.ts';
import { type KernelCall, SharedMemoryPool } from '../../runtime/shared-memory-pool.ts';
import { huffmanParents, maxNodesVisited } from './huffman.ts';

/** The kernel's ZERO_ROW. */
const SHARD_HEADER_BYTES = 2048;
const SIMD_LANES = 4;
/** The parts that a merge is cut into, for the threads to share. */
const MERGE_PARTS = 64;

export interface NetworkPlan {
  /** Of each word, falling. */
  readonly counts: readonly number[];
  readonly vectorSize: number;
  readonly windowSize: number;
  readonly shards: number;
  readonly minibatchLength: number;
}

export interface Minibatch {
  readonly words: Uint8Array;
  readonly learningRate: number;
  readonly seed: number;
}

export class SkipGramNetwork {
  readonly pool: SharedMemoryPool;
  private readonly memory: Uint8Array;
  private readonly table: Float32Array;
  private readonly rowLength: number;
  private readonly minibatchesAt: number[];
  private readonly mergeScratchAt: number[];

  constructor(
    private readonly plan: NetworkPlan,
    threads: number,
  ) {
    const { counts, vectorSize, windowSize, shards, minibatchLength } = plan;
    const kernel = SharedMemoryKernel.load('skip-gram');
    const parents = huffmanParents(counts);
    const rowBytes = 4 * SIMD_LANES * Math.ceil(vectorSize / SIMD_LANES);

    const shard = new MemoryLayout(0);
    shard.alloc(SHARD_HEADER_BYTES + rowBytes);
    const copyTableAt = shard.alloc(parents.byteLength);
    const copiesAt = shard.alloc(maxNodesVisited(parents, minibatchLength) * rowBytes);

    const whole = new MemoryLayout();
    const tableAt = whole.alloc(parents.length * rowBytes);
    const parentsAt = whole.alloc(parents.byteLength);
    const shardsAt = whole.alloc(shards * shard.end);
    this.minibatchesAt = Array.from({ length: shards }, () => whole.alloc(4 * minibatchLength));
    this.mergeScratchAt = Array.from({ length: MERGE_PARTS }, () => whole.alloc(4 * shards));
    if (whole.end >= MAX_KERNEL_BYTES) {
      const message = `${counted(counts.length, 'word')} of ${counted(vectorSize, 'slot')} need more than 4 GB to train`;
      throw new DataError(message, 'raise minCount, or lower vectorSize');
    }

    const buffer = kernel.reserve(whole);
    new Uint32Array(buffer, parentsAt, parents.length).set(parents);
    this.memory = new Uint8Array(buffer);
    this.rowLength = rowBytes / 4;
    this.table = new Float32Array(buffer, tableAt, counts.length * this.rowLength);
    const setUp: KernelCall = [
      'configure',
      tableAt,
      parents.length,
      rowBytes,
      parentsAt,
      shardsAt,
      shard.end,
      copyTableAt,
      copiesAt,
      windowSize,
    ];
    this.pool = new SharedMemoryPool(kernel, Math.min(threads, shards), setUp);
  }

  /** As in Spark, the words start close to zero and the inner nodes at zero. */
  initializeVectors(random: SeededRandom): void {
    const { table, rowLength } = this;
    const { vectorSize } = this.plan;
    for (let start = 0; start < table.length; start += rowLength) {
      for (let slot = 0; slot < vectorSize; slot++) table[start + slot] = (random.nextDouble() - 0.5) / vectorSize;
    }
  }

  /** Each lesson goes to a shard of its own, and then their changes are merged. */
  async train(minibatches: readonly Minibatch[]): Promise<void> {
    const training = minibatches.map(({ words, learningRate, seed }, shard): KernelCall => {
      const start = this.minibatchesAt[shard];
      this.memory.set(words, start);
      return ['trainShard', shard, start, start + words.length, learningRate, seed];
    });
    await this.pool.run(training);
    const rows = 2 * this.plan.counts.length - 1;
    const boundary = (part: number): number => Math.floor((part * rows) / MERGE_PARTS);
    await this.pool.run(
      this.mergeScratchAt.map(
        (scratch, part): KernelCall => ['mergeRows', boundary(part), boundary(part + 1), minibatches.length, scratch],
      ),
    );
  }

  /** The words' vectors, one after another. */
  vectors(): Float32Array {
    const { counts, vectorSize } = this.plan;
    const vectors = new Float32Array(counts.length * vectorSize);
    for (let word = 0; word < counts.length; word++) {
      const start = word * this.rowLength;
      vectors.set(this.table.subarray(start, start + vectorSize), word * vectorSize);
    }
    return vectors;
  }
}
