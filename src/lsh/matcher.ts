// The rows of one segment that are near each row of another.
import { withCapacity } from '../math/growable.ts';
import { type Chains, END } from './chains.ts';
import type { Search } from './search.ts';
import type { Segment } from './segments.ts';

/** Rows of the input, and the distance to each. */
export interface Matches {
  readonly rows: Int32Array;
  readonly distances: Float64Array;
}

export interface Wish {
  /** Both sides are one input, so a row is matched only with later ones. */
  readonly isSelfJoin?: boolean;
  /** Only so many matches of a row are wanted, the nearest first. Otherwise all are, in the order of their rows. */
  readonly nearest?: number;
}

const NO_MATCHES: Matches = { rows: new Int32Array(0), distances: new Float64Array(0) };
/** The matches that are held for the later copies of their rows. */
const MOST_REMEMBERED = 2 ** 21;
/** What a list of matches costs beyond its length, in matches. */
const LIST_OVERHEAD = 32;
/** Keeps a search for very few neighbours from sorting at every find. */
const FEWEST_BETWEEN_PRUNINGS = 64;

export class Matcher {
  /** By searched item: the last asking place that met it, plus 1, and the distance then. */
  private readonly metBy: Int32Array;
  private readonly distances: Float64Array;
  private readonly found: Int32Array;
  private places = new Int32Array(64);
  private readonly remembered = new Map<number, Matches>();
  private rememberedCount = 0;

  constructor(
    private readonly search: Search,
    private readonly asking: Segment,
    private readonly searched: Segment,
    private readonly chains: Chains,
    private readonly wish: Wish,
  ) {
    this.metBy = new Int32Array(searched.count);
    this.distances = new Float64Array(searched.count);
    this.found = new Int32Array(searched.count);
  }

  /** Places must be asked for in rising order. */
  matchesOf(place: number): Matches {
    const { rows, items, nextCopy } = this.asking;
    const item = items[place];
    const after = this.wish.isSelfJoin ? rows[place] : -1;
    const known = this.remembered.get(item);
    const matches = known ? withoutEarlier(known, after) : this.rowsOf(this.findItems(place, after), after);
    if (known) {
      this.remembered.delete(item);
      this.rememberedCount -= known.rows.length + LIST_OVERHEAD;
    }
    if (nextCopy[place] !== END && this.rememberedCount < MOST_REMEMBERED) {
      this.remembered.set(item, matches);
      this.rememberedCount += matches.rows.length + LIST_OVERHEAD;
    }
    return matches;
  }

  /** Lists in `found` the near items that have a row past `after`, and returns their count. */
  private findItems(place: number, after: number): number {
    const { search, asking, searched, chains, metBy, distances, found } = this;
    const { offsets, entrances, next } = chains;
    const { nearest = Number.POSITIVE_INFINITY } = this.wish;
    const item = asking.items[place];
    let limit = search.threshold;
    let nextPruning = 2 * nearest;
    let count = 0;
    if (asking === searched && asking.nextCopy[place] !== END) {
      // The row's own later copies need no comparing.
      metBy[item] = place + 1;
      distances[item] = 0;
      found[count++] = item;
    }
    for (let key = offsets[item]; key < offsets[item + 1]; key++) {
      for (let entry = entrances[key]; entry !== END; entry = next[entry]) {
        const other = chains.ownerOf(entry);
        if (metBy[other] === place + 1) continue;
        metBy[other] = place + 1;
        if (searched.rows[searched.lastCopy[other]] <= after) continue;
        search.candidates++;
        const distance = search.distance(asking, item, searched, other, limit);
        if (distance >= search.threshold || distance > limit) continue;
        distances[other] = distance;
        found[count++] = other;
        if (count < nextPruning) continue;
        count = this.keepNearest(count, nearest);
        limit = distances[found[count - 1]];
        nextPruning = 2 * nearest + FEWEST_BETWEEN_PRUNINGS;
      }
    }
    return count;
  }

  /** Items are numbered in the order of their first rows, so the nearest rows are among those of the nearest items. */
  private keepNearest(count: number, nearest: number): number {
    const { distances } = this;
    this.found.subarray(0, count).sort((one, other) => distances[one] - distances[other] || one - other);
    return Math.min(count, nearest);
  }

  private rowsOf(itemCount: number, after: number): Matches {
    if (itemCount === 0) return NO_MATCHES;
    const { rows, items, firstCopy, nextCopy } = this.searched;
    const { nearest = Number.POSITIVE_INFINITY } = this.wish;
    let count = 0;
    for (let at = 0; at < itemCount; at++) {
      const most = count + nearest;
      for (let place = firstCopy[this.found[at]]; place !== END && count < most; place = nextCopy[place]) {
        if (rows[place] <= after) continue;
        this.places = withCapacity(this.places, count + 1);
        this.places[count++] = place;
      }
    }
    const distanceOf = (place: number): number => this.distances[items[place]];
    const places = this.places.subarray(0, count);
    if (this.wish.nearest === undefined) places.sort();
    else places.sort((one, other) => distanceOf(one) - distanceOf(other) || one - other);
    const length = Math.min(count, nearest);
    const matches = { rows: new Int32Array(length), distances: new Float64Array(length) };
    for (let at = 0; at < length; at++) {
      matches.rows[at] = rows[places[at]];
      matches.distances[at] = distanceOf(places[at]);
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
