// The state of one search: how candidates are generated and measured, and its progress.
import { counted } from '../errors.ts';
import { YieldTimer } from '../runtime/event-loop.ts';
import type { Resources } from '../runtime/resources.ts';
import { isJaccard, type SketchPlan } from '../stages/lsh/sketch.ts';
import { type BucketIndex, bucketKeys, buildBucketIndex, type KeyLists } from './bucket-index.ts';
import { DenseFilter } from './dense-filter.ts';
import { type Distance, distanceOf } from './distances.ts';
import { MemberFrequencies, prefixKeys } from './prefix-filter.ts';
import type { Segment } from './segments.ts';

/** This many bucket entries take several seconds to compare, which is worth a warning. */
const SLOW_MATCH_COUNT = 5e7;
const SLOW_FILTERED_COUNT = 1e10;

/** Called periodically, with the completed `share` from 0 to 1. */
export type SearchProgressListener = (share: number, candidates: number) => void;

/** Where a probe item's candidates come from: the filter if it has prepared the item, and otherwise the buckets. */
export interface CandidateIndex {
  readonly buckets: BucketIndex;
  readonly filter?: DenseFilter;
}

export class Search {
  /** The number of distances computed. */
  candidates = 0;
  readonly distance: Distance;
  readonly yieldTimer = new YieldTimer();
  private readonly filter: DenseFilter | undefined;
  private hasWarned = false;
  /** Progress is counted in pairs of a probe segment and a build segment. */
  private segmentPairs = { expected: 1, begun: 0 };
  private partitions = { count: 1, done: 0 };

  constructor(
    private readonly plan: SketchPlan,
    /** Near rows are closer than this. */
    readonly threshold: number,
    readonly resources: Resources,
    private readonly onProgress: SearchProgressListener,
  ) {
    this.distance = distanceOf(plan);
    const isDenseAndExact = plan.form === 'dense' && !plan.hashing;
    this.filter = isDenseAndExact ? new DenseFilter(plan.isCosine ?? false, threshold, resources) : undefined;
  }

  /** Stops the search's threads. */
  close(): void {
    this.filter?.close();
  }

  /** The number of hash tables, which is 0 in an exact search. */
  get tables(): number {
    return this.plan.hashing?.params.numHashTables ?? 0;
  }

  beginPartition(partition: number, count: number): void {
    this.partitions = { count, done: partition };
  }

  expectSegmentPairs(expected: number): void {
    this.segmentPairs = { expected, begun: 0 };
    this.report(0);
  }

  /** Reports that this share of the current segment pair is done, and yields to the event loop. */
  async reportAndYield(share: number): Promise<void> {
    const { expected, begun } = this.segmentPairs;
    this.report((begun - 1 + share) / expected);
    await this.yieldTimer.yieldNow();
  }

  /** Starts the next segment pair. Returns the index from each probe item to its candidates in `build`. */
  async indexSegmentPair(probe: Segment, build: Segment, nearest?: number): Promise<CandidateIndex> {
    this.segmentPairs.begun++;
    const { plan, threshold, yieldTimer } = this;
    const usesPrefixes = !plan.hashing && isJaccard(plan.form) && threshold <= 1;
    const frequencies = usesPrefixes ? new MemberFrequencies(build) : undefined;
    const keysOf = async (segment: Segment): Promise<KeyLists> =>
      frequencies ? prefixKeys(segment, frequencies, threshold, yieldTimer) : bucketKeys(segment);
    const searchedKeys = await keysOf(build);
    const bucketIndex = await buildBucketIndex(
      probe === build ? searchedKeys : await keysOf(probe),
      searchedKeys,
      yieldTimer,
    );
    const filter = this.filter?.begin(probe, build, nearest) ? this.filter : undefined;
    const isSlow = bucketIndex.matchCount > (filter ? SLOW_FILTERED_COUNT : SLOW_MATCH_COUNT);
    if (isSlow && !this.hasWarned) this.warnOfLargeBucket(bucketIndex);
    return { buckets: bucketIndex, filter };
  }

  private report(shareOfPartition: number): void {
    const { count, done } = this.partitions;
    this.onProgress((done + shareOfPartition) / count, this.candidates);
  }

  private warnOfLargeBucket({ largestBucket }: BucketIndex): void {
    const { hashing, form, isCosine } = this.plan;
    const byHand = isJaccard(form) ? 'raise hashesPerTable' : 'raise hashesPerTable or shorten bucketLength';
    const withHashes = isCosine
      ? 'lower --threshold, or give --exact'
      : `${byHand}, lower --threshold, or give --recall 0.99`;
    const remedy = hashing ? withHashes : 'give --recall 0.99, or a lower --threshold';
    this.resources.warn(`one bucket holds ${counted(largestBucket, 'different row')}, so this may be slow: ${remedy}`);
    this.hasWarned = true;
  }
}
