// Pairs of near rows, as a stream of blocks in the order of the asking rows.
import { withCapacity } from '../math/growable.ts';
import type { BlockStore } from '../runtime/resources.ts';
import { packArrays, unpackArrays } from '../table/pack.ts';
import { rowRange } from '../table/take.ts';
import { Matcher, type Matches, type Wish } from './matcher.ts';
import { storeFor } from './memory.ts';
import { meetingsAmong, type Search } from './search.ts';
import type { Segment, Segments } from './segments.ts';

/** `rows` are those that were found for the `askers`. All the pairs of one asker are in one block. */
export interface Pairs extends Matches {
  readonly askers: Int32Array;
}

const PAIRS_PER_BLOCK = 2 ** 14;

export class PairsBuilder {
  length = 0;
  private askers = new Int32Array(64);
  private rows = new Int32Array(64);
  private distances = new Float64Array(64);

  add(asker: number, row: number, distance: number): void {
    if (this.length === this.askers.length) {
      this.askers = withCapacity(this.askers, this.length + 1);
      this.rows = withCapacity(this.rows, this.length + 1);
      this.distances = withCapacity(this.distances, this.length + 1);
    }
    this.askers[this.length] = asker;
    this.rows[this.length] = row;
    this.distances[this.length++] = distance;
  }

  /** Hands over the pairs so far, and starts again. */
  take(): Pairs {
    const { length, askers, rows, distances } = this;
    this.length = 0;
    return { askers: askers.slice(0, length), rows: rows.slice(0, length), distances: distances.slice(0, length) };
  }
}

async function* pairsBetween(search: Search, asking: Segment, searched: Segment, wish: Wish): AsyncGenerator<Pairs> {
  const matcher = new Matcher(search, asking, searched, await search.meet(asking, searched), wish);
  const pairs = new PairsBuilder();
  for (let place = 0; place < asking.rows.length; place++) {
    const { rows, distances } = matcher.matchesOf(place);
    for (let at = 0; at < rows.length; at++) pairs.add(asking.rows[place], rows[at], distances[at]);
    if (pairs.length >= PAIRS_PER_BLOCK) yield pairs.take();
    if (search.pacer.isDue()) await search.rest(place / asking.rows.length);
  }
  if (pairs.length > 0) yield pairs.take();
}

/** Reads back the pairs that one searched segment gave: the blocks of a store from `block` up to `end`. */
class Cursor {
  private pairs: Pairs | undefined;
  private at = 0;

  constructor(
    private readonly store: BlockStore,
    private block: number,
    private readonly end: number,
  ) {}

  /** Moves the pairs of this asker, which is not below the last one, to `into`. */
  moveOver(asker: number, into: PairsBuilder): void {
    if (!this.pairs && this.block < this.end) this.pairs = unpackArrays<Pairs>(this.store.get(this.block++));
    if (!this.pairs) return;
    const { askers, rows, distances } = this.pairs;
    for (; this.at < askers.length && askers[this.at] === asker; this.at++) {
      into.add(asker, rows[this.at], distances[this.at]);
    }
    if (this.at < askers.length) return;
    this.pairs = undefined;
    this.at = 0;
  }
}

function addNearest({ askers, rows, distances }: Pairs, nearest: number, into: PairsBuilder): void {
  const order = rowRange(0, rows.length).sort((one, other) => distances[one] - distances[other] || one - other);
  for (const at of order.subarray(0, nearest)) into.add(askers[at], rows[at], distances[at]);
}

/** The cursors are in the order of the searched rows. */
async function* merged(
  search: Search,
  askers: Int32Array,
  cursors: Cursor[],
  { nearest }: Wish,
): AsyncGenerator<Pairs> {
  const pairs = new PairsBuilder();
  const contenders = new PairsBuilder();
  for (const asker of askers) {
    for (const cursor of cursors) cursor.moveOver(asker, nearest === undefined ? pairs : contenders);
    if (nearest !== undefined) addNearest(contenders.take(), nearest, pairs);
    if (pairs.length >= PAIRS_PER_BLOCK) yield pairs.take();
    if (search.pacer.isDue()) await search.pacer.yieldNow();
  }
  if (pairs.length > 0) yield pairs.take();
}

/** Every asking segment meets every searched one. If those are several, their pairs wait in a store to be merged. */
export async function* nearPairs(search: Search, askers: Segments, data: Segments, wish: Wish): AsyncGenerator<Pairs> {
  search.expectMeetings(wish.isSelfJoin ? meetingsAmong(data.count) : askers.count * data.count);
  for (let index = 0; index < askers.count; index++) {
    const asking = askers.get(index);
    const first = wish.isSelfJoin ? index : 0;
    const pairsWith = (other: number): AsyncGenerator<Pairs> =>
      pairsBetween(search, asking, wish.isSelfJoin && other === index ? asking : data.get(other), wish);
    if (data.count - first === 1) {
      yield* pairsWith(first);
      continue;
    }
    const store = storeFor('waitingPairs', search.resources);
    try {
      const cursors: Cursor[] = [];
      for (let other = first; other < data.count; other++) {
        const start = store.count;
        for await (const pairs of pairsWith(other)) store.add(packArrays(pairs));
        cursors.push(new Cursor(store, start, store.count));
      }
      yield* merged(search, asking.rows, cursors, wish);
    } finally {
      store.close();
    }
  }
}
