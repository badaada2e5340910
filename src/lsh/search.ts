// The state of one search: how candidates are generated and measured, and its progress.
import { counted } from '../errors.ts';
import { YieldTimer } from '../runtime/event-loop.ts';
import type { Resources } from '../runtime/resources.ts';
import { isJaccard, type SketchPlan } from '../stages/lsh/sketch.ts';
import { type BucketIndex, bucketKeys, buildBucketIndex, type KeyLists } from './bucket-index.ts';
import { DISTANCES, type Distance } from './distances.ts';
import { MemberFrequencies, prefixKeys } from './prefix-filter.ts';
import type { Segment } from './segments.ts';

/** This many bucket entries take several seconds to compare, which is worth a warning. */
const SLOW_MATCH_COUNT = 5e7;

/** The number of segment pairs in a self-join: each segment with itself, and with every other once. */
export function selfJoinPairCount(segments: number): number {
  return (segments * (segments + 1)) / 2;
}

/** Called periodically, with the completed `share` from 0 to 1. */
export type SearchProgressListener = (share: number, candidates: number) => void;

export class Search {
  /** The number of distances computed. */
  candidates = 0;
  readonly distance: Distance;
  readonly yieldTimer = new YieldTimer();
  private hasWarned = false;
  /** Progress is counted in pairs of a probe segment and a build segment. */
  private segmentPairs = { expected: 1, begun: 0 };

  constructor(
    private readonly plan: SketchPlan,
    /** Near rows are closer than this. */
    readonly threshold: number,
    readonly resources: Resources,
    private readonly onProgress: SearchProgressListener,
  ) {
    this.distance = DISTANCES[plan.form];
  }

  expectSegmentPairs(expected: number): void {
    this.segmentPairs = { expected, begun: 0 };
    this.onProgress(0, this.candidates);
  }

  /** Reports that this share of the current segment pair is done, and yields to the event loop. */
  async reportAndYield(share: number): Promise<void> {
    const { expected, begun } = this.segmentPairs;
    this.onProgress((begun - 1 + share) / expected, this.candidates);
    await this.yieldTimer.yieldNow();
  }

  /** Starts the next segment pair. Returns the index from each probe item to its candidates in `build`. */
  async indexSegmentPair(probe: Segment, build: Segment): Promise<BucketIndex> {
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
    if (bucketIndex.matchCount > SLOW_MATCH_COUNT && !this.hasWarned) this.warnOfLargeBucket(bucketIndex);
    return bucketIndex;
  }

  private warnOfLargeBucket({ largestBucket }: BucketIndex): void {
    const { hashing, form } = this.plan;
    const byHand = isJaccard(form) ? 'raise hashesPerTable' : 'raise hashesPerTable or shorten bucketLength';
    const remedy = hashing
      ? `${byHand}, lower --threshold, or give --recall 0.99`
      : 'give --recall 0.99, or a lower --threshold';
    this.resources.warn(`one bucket holds ${counted(largestBucket, 'different row')}, so this may be slow: ${remedy}`);
    this.hasWarned = true;
  }
}
