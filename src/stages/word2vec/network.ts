// The memory of the skip-gram kernel, and the calls that train it.
import { counted, DataError } from '../../errors.ts';
import type { SeededRandom } from '../../math/seeded-random.ts';
import { MOST_KERNEL_BYTES } from '../../runtime/kernel-module.ts';
import { Allotter, TeamKernel } from '../../runtime/shared-memory-kernel.ts';
import { type Call, SharedMemoryPool } from '../../runtime/shared-memory-pool.ts';
import { huffmanParents, mostNodesMet } from './huffman.ts';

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
  readonly passageLength: number;
}

export interface Lesson {
  readonly passage: Uint8Array;
  readonly rate: number;
  readonly seed: number;
}

export class Network {
  readonly team: SharedMemoryPool;
  private readonly memory: Uint8Array;
  private readonly table: Float32Array;
  private readonly rowLength: number;
  private readonly passagesAt: number[];
  private readonly mergeScratchAt: number[];

  constructor(
    private readonly plan: NetworkPlan,
    threads: number,
  ) {
    const { counts, vectorSize, windowSize, shards, passageLength } = plan;
    const kernel = TeamKernel.load('skip-gram');
    const parents = huffmanParents(counts);
    const rowBytes = 4 * SIMD_LANES * Math.ceil(vectorSize / SIMD_LANES);

    const shard = new Allotter(0);
    shard.take(SHARD_HEADER_BYTES + rowBytes);
    const copyTableAt = shard.take(parents.byteLength);
    const copiesAt = shard.take(mostNodesMet(parents, passageLength) * rowBytes);

    const whole = new Allotter();
    const tableAt = whole.take(parents.length * rowBytes);
    const parentsAt = whole.take(parents.byteLength);
    const shardsAt = whole.take(shards * shard.end);
    this.passagesAt = Array.from({ length: shards }, () => whole.take(4 * passageLength));
    this.mergeScratchAt = Array.from({ length: MERGE_PARTS }, () => whole.take(4 * shards));
    if (whole.end >= MOST_KERNEL_BYTES) {
      const message = `${counted(counts.length, 'word')} of ${counted(vectorSize, 'slot')} need more than 4 GB to train`;
      throw new DataError(message, 'raise minCount, or lower vectorSize');
    }

    const buffer = kernel.reserve(whole);
    new Uint32Array(buffer, parentsAt, parents.length).set(parents);
    this.memory = new Uint8Array(buffer);
    this.rowLength = rowBytes / 4;
    this.table = new Float32Array(buffer, tableAt, counts.length * this.rowLength);
    const setUp: Call = [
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
    this.team = new SharedMemoryPool(kernel, Math.min(threads, shards), setUp);
  }

  /** As in Spark, the words start close to zero and the inner nodes at zero. */
  scatterWords(random: SeededRandom): void {
    const { table, rowLength } = this;
    const { vectorSize } = this.plan;
    for (let start = 0; start < table.length; start += rowLength) {
      for (let slot = 0; slot < vectorSize; slot++) table[start + slot] = (random.fraction() - 0.5) / vectorSize;
    }
  }

  /** Each lesson goes to a shard of its own, and then their changes are merged. */
  async learn(lessons: readonly Lesson[]): Promise<void> {
    const training = lessons.map(({ passage, rate, seed }, shard): Call => {
      const start = this.passagesAt[shard];
      this.memory.set(passage, start);
      return ['trainShard', shard, start, start + passage.length, rate, seed];
    });
    await this.team.run(training);
    const rows = 2 * this.plan.counts.length - 1;
    const boundary = (part: number): number => Math.floor((part * rows) / MERGE_PARTS);
    await this.team.run(
      this.mergeScratchAt.map(
        (scratch, part): Call => ['mergeRows', boundary(part), boundary(part + 1), lessons.length, scratch],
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
