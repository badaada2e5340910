// Trains word2vec's skip-gram model with hierarchical softmax, in shards that run on a pool of threads.
import { counted, DataError } from '../../errors.ts';
import type { SkipGramCall } from '../kernel-bindings.ts';
import type { Parallelism } from '../resources.ts';
import { MemoryLayout, SharedMemoryKernel } from '../shared-memory-kernel.ts';
import { SharedMemoryPool } from '../shared-memory-pool.ts';

/** The kernel's ZERO_ROW: a shard's working space comes before that row. */
const SHARD_HEADER_BYTES = 2048;
const SIMD_LANES = 4;
/** A merge is split into this many ranges of rows, for the threads to share. */
const MERGE_PARTS = 64;

export interface SkipGramShape {
  /** For each node of the Huffman tree, words first: twice its parent plus the branch to it, or 0 for the root. */
  readonly parents: Uint32Array;
  /** The most nodes that the words of one minibatch can have on their paths. */
  readonly maxNodesPerMinibatch: number;
  readonly vectorSize: number;
  readonly windowSize: number;
  readonly shards: number;
  readonly minibatchLength: number;
}

export interface Minibatch {
  /** The bytes of 32-bit word numbers, with -1 after each sentence. */
  readonly words: Uint8Array;
  readonly learningRate: number;
  readonly seed: number;
}

export class SkipGramKernel {
  /** The vector of each word, padded to `rowLength` values. */
  readonly embeddings: Float32Array;
  readonly rowLength: number;
  private readonly pool: SharedMemoryPool<SkipGramCall>;
  private readonly memory: Uint8Array;
  private readonly nodes: number;
  private readonly minibatchesAt: number[];
  private readonly mergeScratchAt: number[];

  constructor(shape: SkipGramShape, { threads, signal }: Parallelism) {
    const { parents, vectorSize, windowSize, shards } = shape;
    this.nodes = parents.length;
    this.rowLength = SIMD_LANES * Math.ceil(vectorSize / SIMD_LANES);
    const words = (this.nodes + 1) / 2;
    const rowBytes = 4 * this.rowLength;

    const shard = new MemoryLayout(0);
    shard.alloc(SHARD_HEADER_BYTES + rowBytes);
    const copyTableAt = shard.alloc(parents.byteLength);
    const copiesAt = shard.alloc(shape.maxNodesPerMinibatch * rowBytes);

    const layout = new MemoryLayout();
    const tableAt = layout.alloc(this.nodes * rowBytes);
    const parentsAt = layout.alloc(parents.byteLength);
    const shardsAt = layout.alloc(shards * shard.end);
    this.minibatchesAt = Array.from({ length: shards }, () => layout.alloc(4 * shape.minibatchLength));
    this.mergeScratchAt = Array.from({ length: MERGE_PARTS }, () => layout.alloc(4 * shards));
    if (!layout.isAddressable()) {
      const message = `${counted(words, 'word')} of ${counted(vectorSize, 'slot')} need more than 4 GB to train`;
      throw new DataError(message, 'raise minCount, or lower vectorSize');
    }

    const kernel = SharedMemoryKernel.load<SkipGramCall>('skip-gram');
    const buffer = kernel.reserve(layout);
    new Uint32Array(buffer, parentsAt, this.nodes).set(parents);
    this.memory = new Uint8Array(buffer);
    this.embeddings = new Float32Array(buffer, tableAt, words * this.rowLength);
    const setUp: SkipGramCall = [
      'configure',
      tableAt,
      this.nodes,
      rowBytes,
      parentsAt,
      shardsAt,
      shard.end,
      copyTableAt,
      copiesAt,
      windowSize,
    ];
    this.pool = new SharedMemoryPool(kernel, { threads: Math.min(threads, shards), signal }, setUp);
  }

  /** Trains one shard on each minibatch, and then merges the shards' updates. */
  async train(minibatches: readonly Minibatch[]): Promise<void> {
    const training = minibatches.map(({ words, learningRate, seed }, shard): SkipGramCall => {
      const start = this.minibatchesAt[shard];
      this.memory.set(words, start);
      return ['trainShard', shard, start, start + words.length, learningRate, seed];
    });
    await this.pool.run(training);
    const firstRowOf = (part: number): number => Math.floor((part * this.nodes) / MERGE_PARTS);
    const merging = this.mergeScratchAt.map((scratchAt, part): SkipGramCall => {
      return ['mergeRows', firstRowOf(part), firstRowOf(part + 1), minibatches.length, scratchAt];
    });
    await this.pool.run(merging);
  }

  /** Ends the worker threads. `embeddings` stays readable. */
  close(): void {
    this.pool.close();
  }
}
