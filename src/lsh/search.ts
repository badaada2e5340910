// One search: how candidates are found and measured, and the count of them.
import { counted } from '../errors.ts';
import { YieldTimer } from '../runtime/event-loop.ts';
import type { Resources } from '../runtime/resources.ts';
import { isJaccard, type SketchPlan } from '../stages/lsh/sketch.ts';
import { bucketKeys, type Chains, chain, type KeyLists } from './chains.ts';
import { DISTANCES, type Distance } from './distances.ts';
import { prefixKeys, Rarity } from './prefixes.ts';
import type { Segment } from './segments.ts';

/** Some seconds of comparing. */
const SLOW_STEPS = 5e7;

/** How many meetings it takes for each of so many segments to meet itself and every other once. */
export function meetingsAmong(segments: number): number {
  return (segments * (segments + 1)) / 2;
}

/** Told now and then, with a `share` from 0 to 1. */
export type SearchWatcher = (share: number, candidates: number) => void;

export class Search {
  /** How many distances were worked out. */
  candidates = 0;
  readonly distance: Distance;
  readonly pacer = new YieldTimer();
  private hasWarned = false;
  /** A meeting is the search of one segment for the rows of another. */
  private meetings = { expected: 1, begun: 0 };

  constructor(
    private readonly plan: SketchPlan,
    /** Near rows are closer than this. */
    readonly threshold: number,
    readonly resources: Resources,
    private readonly watcher: SearchWatcher,
  ) {
    this.distance = DISTANCES[plan.form];
  }

  expectMeetings(expected: number): void {
    this.meetings = { expected, begun: 0 };
    this.watcher(0, this.candidates);
  }

  /** Tells the watcher that this share of the present meeting is done, and lets the pacer rest. */
  async rest(share: number): Promise<void> {
    const { expected, begun } = this.meetings;
    this.watcher((begun - 1 + share) / expected, this.candidates);
    await this.pacer.yieldNow();
  }

  /** Begins a meeting. Gives the ways from each item of `asking` to its candidates in `searched`. */
  async meet(asking: Segment, searched: Segment): Promise<Chains> {
    this.meetings.begun++;
    const { plan, threshold, pacer } = this;
    const usesPrefixes = !plan.hashing && isJaccard(plan.form) && threshold <= 1;
    const rarity = usesPrefixes ? new Rarity(searched) : undefined;
    const keysOf = async (segment: Segment): Promise<KeyLists> =>
      rarity ? prefixKeys(segment, rarity, threshold, pacer) : bucketKeys(segment);
    const searchedKeys = await keysOf(searched);
    const chains = await chain(asking === searched ? searchedKeys : await keysOf(asking), searchedKeys, pacer);
    if (chains.steps > SLOW_STEPS && !this.hasWarned) this.warnOfCrowding(chains);
    return chains;
  }

  private warnOfCrowding({ longest }: Chains): void {
    const { hashing, form } = this.plan;
    const byHand = isJaccard(form) ? 'raise hashesPerTable' : 'raise hashesPerTable or shorten bucketLength';
    const remedy = hashing
      ? `${byHand}, lower --threshold, or give --recall 0.99`
      : 'give --recall 0.99, or a lower --threshold';
    this.resources.warn(`one bucket holds ${counted(longest, 'different row')}, so this may be slow: ${remedy}`);
    this.hasWarned = true;
  }
}
