// For each row of the probe segment, finds the near rows of the build segment by checking its candidates' distances.
import { withCapacity } from '../math/growable.ts';
import { END } from './bucket-index.ts';
import type { CandidateIndex, Search } from './search.ts';
import type { Segment } from './segments.ts';

/** Row numbers in the build input, and the distance to each. */
export interface Matches {
  readonly rows: Int32Array;
  readonly distances: Float64Array;
}

export interface MatchOptions {
  /** Both sides are one input, so a row is matched only with later ones. */
  readonly isSelfJoin?: boolean;
  /** Keeps only this many matches per row, nearest first. Without it all are kept, in row order. */
  readonly nearest?: number;
}

const NO_MATCHES: Matches = { rows: new Int32Array(0), distances: new Float64Array(0) };
/** The limit on matches that are cached for later duplicates of a probe row. */
const MAX_CACHED_MATCHES = 2 ** 21;
/** The fixed memory cost of a cached list, counted in matches. */
const LIST_OVERHEAD = 32;
/** Keeps a search with a very small k from sorting its candidates after every match. */
const MIN_BETWEEN_PRUNINGS = 64;

export class Matcher {
  /** For each build item: the last probe position that was compared with it, plus 1, and the resulting distance. */
  private readonly lastComparedWith: Int32Array;
  private readonly distances: Float64Array;
  private readonly found: Int32Array;
  private positions = new Int32Array(64);
  private readonly cache = new Map<number, Matches>();
  private cachedMatches = 0;
  /** For the current probe row: the items in `found`, the farthest that may still count, and when to sort them. */
  private foundCount = 0;
  private limit = 0;
  private nextPruning = 0;
  /** In a self-join, the items before this one have no row after the current one. */
  private firstLaterItem = 0;

  constructor(
    private readonly search: Search,
    private readonly probe: Segment,
    private readonly build: Segment,
    private readonly index: CandidateIndex,
    private readonly options: MatchOptions,
  ) {
    this.lastComparedWith = new Int32Array(build.count);
    this.distances = new Float64Array(build.count);
    this.found = new Int32Array(build.count);
  }

  /** Has the filter find the candidates of the wanted rows from `start` on. Returns the position up to which it did. */
  async prepareFrom(start: number, isWanted = (_position: number): boolean => true): Promise<number> {
    const { probe, build } = this;
    const { filter } = this.index;
    if (!filter) return probe.rows.length;
    const items = new Set<number>();
    let end = start;
    for (; end < probe.rows.length && items.size < filter.blockSize; end++) {
      if (isWanted(end) && !this.cache.has(probe.items[end])) items.add(probe.items[end]);
    }
    if (probe === build && this.options.isSelfJoin) {
      while (build.lastCopy[this.firstLaterItem] < start) this.firstLaterItem++;
    }
    await filter.prepare([...items], this.firstLaterItem, build.count);
    return end;
  }

  /** The matches of the probe row at `position`. Positions must be requested in ascending order. */
  matchesOf(position: number): Matches {
    const { rows, items, nextCopy } = this.probe;
    const item = items[position];
    const after = this.options.isSelfJoin ? rows[position] : -1;
    const cached = this.cache.get(item);
    const matches = cached ? withoutEarlier(cached, after) : this.rowsOf(this.findItems(position, after), after);
    if (cached) {
      this.cache.delete(item);
      this.cachedMatches -= cached.rows.length + LIST_OVERHEAD;
    }
    if (nextCopy[position] !== END && this.cachedMatches < MAX_CACHED_MATCHES) {
      this.cache.set(item, matches);
      this.cachedMatches += matches.rows.length + LIST_OVERHEAD;
    }
    return matches;
  }

  /** Whether the probe row at `position` has any match. It stops at the first. */
  hasMatch(position: number): boolean {
    return this.findItems(position, -1, 1) > 0;
  }

  /** Fills `found` with the near items that have a row number above `after`, and returns their count, up to `enough`. */
  private findItems(position: number, after: number, enough = Number.POSITIVE_INFINITY): number {
    const { probe, build, index } = this;
    const item = probe.items[position];
    this.limit = this.search.threshold;
    this.nextPruning = 2 * (this.options.nearest ?? Number.POSITIVE_INFINITY);
    this.foundCount = 0;
    if (probe === build && probe.nextCopy[position] !== END) {
      // The row's own later duplicates are at distance 0, and need no comparison.
      this.lastComparedWith[item] = position + 1;
      this.distances[item] = 0;
      this.found[this.foundCount++] = item;
    }
    const candidates = index.filter?.candidatesOf(item);
    if (candidates) {
      for (let at = 0; at < candidates.length && this.foundCount < enough; at++) {
        this.compare(position, candidates[at], after);
      }
      return this.foundCount;
    }
    const { offsets, heads, next, ownerOf } = index.buckets;
    for (let key = offsets[item]; key < offsets[item + 1]; key++) {
      for (let entry = heads[key]; entry !== END && this.foundCount < enough; entry = next[entry]) {
        this.compare(position, ownerOf(entry), after);
      }
    }
    return this.foundCount;
  }

  private compare(position: number, other: number, after: number): void {
    const { search, probe, build, lastComparedWith, distances, found } = this;
    if (lastComparedWith[other] === position + 1) return;
    lastComparedWith[other] = position + 1;
    if (build.rows[build.lastCopy[other]] <= after) return;
    search.candidates++;
    const distance = search.distance(probe, probe.items[position], build, other, this.limit);
    if (distance >= search.threshold || distance > this.limit) return;
    distances[other] = distance;
    found[this.foundCount++] = other;
    if (this.foundCount < this.nextPruning) return;
    const nearest = this.options.nearest as number;
    this.foundCount = this.keepNearest(this.foundCount, nearest);
    this.limit = distances[found[this.foundCount - 1]];
    this.nextPruning = 2 * nearest + MIN_BETWEEN_PRUNINGS;
  }

  /** Keeps the `nearest` closest items. They are numbered by first row, so ties are broken as they are among rows. */
  private keepNearest(count: number, nearest: number): number {
    const { distances } = this;
    this.found.subarray(0, count).sort((one, other) => distances[one] - distances[other] || one - other);
    return Math.min(count, nearest);
  }

  private rowsOf(itemCount: number, after: number): Matches {
    if (itemCount === 0) return NO_MATCHES;
    const { rows, items, firstCopy, nextCopy } = this.build;
    const { nearest = Number.POSITIVE_INFINITY } = this.options;
    let count = 0;
    for (let at = 0; at < itemCount; at++) {
      const most = count + nearest;
      for (let position = firstCopy[this.found[at]]; position !== END && count < most; position = nextCopy[position]) {
        if (rows[position] <= after) continue;
        this.positions = withCapacity(this.positions, count + 1);
        this.positions[count++] = position;
      }
    }
    const distanceOf = (position: number): number => this.distances[items[position]];
    const positions = this.positions.subarray(0, count);
    if (this.options.nearest === undefined) positions.sort();
    else positions.sort((one, other) => distanceOf(one) - distanceOf(other) || one - other);
    const length = Math.min(count, nearest);
    const matches = { rows: new Int32Array(length), distances: new Float64Array(length) };
    for (let at = 0; at < length; at++) {
      matches.rows[at] = rows[positions[at]];
      matches.distances[at] = distanceOf(positions[at]);
    }
    return matches;
  }
}

function withoutEarlier(matches: Matches, after: number): Matches {
  const { rows, distances } = matches;
  let first = 0;
  while (first < rows.length && rows[first] <= after) first++;
  return first === 0 ? matches : { rows: rows.subarray(first), distances: distances.subarray(first) };
}
