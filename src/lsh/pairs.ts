// Streams the pairs of near rows in blocks, ordered by probe row. It is a block nested-loop join over segments.
import { withCapacity } from '../math/growable.ts';
import type { BlockStore } from '../runtime/resources.ts';
import { packArrays, unpackArrays } from '../table/pack.ts';
import { rowRange } from '../table/take.ts';
import { Matcher, type Matches, type MatchOptions } from './matcher.ts';
import { storeFor } from './memory.ts';
import { type Search, selfJoinPairCount } from './search.ts';
import type { Segment, Segments } from './segments.ts';

/** `rows[i]` is a match of `probeRows[i]`. All the pairs of one probe row are in one block. */
export interface Pairs extends Matches {
  readonly probeRows: Int32Array;
}

const PAIRS_PER_BLOCK = 2 ** 14;

export class PairsBuilder {
  length = 0;
  private probeRows = new Int32Array(64);
  private rows = new Int32Array(64);
  private distances = new Float64Array(64);

  add(probeRow: number, row: number, distance: number): void {
    if (this.length === this.probeRows.length) {
      this.probeRows = withCapacity(this.probeRows, this.length + 1);
      this.rows = withCapacity(this.rows, this.length + 1);
      this.distances = withCapacity(this.distances, this.length + 1);
    }
    this.probeRows[this.length] = probeRow;
    this.rows[this.length] = row;
    this.distances[this.length++] = distance;
  }

  /** Returns the pairs so far, and empties the builder. */
  take(): Pairs {
    const { length, probeRows, rows, distances } = this;
    this.length = 0;
    return {
      probeRows: probeRows.slice(0, length),
      rows: rows.slice(0, length),
      distances: distances.slice(0, length),
    };
  }
}

async function* pairsBetween(
  search: Search,
  probe: Segment,
  build: Segment,
  options: MatchOptions,
): AsyncGenerator<Pairs> {
  const matcher = new Matcher(search, probe, build, await search.indexSegmentPair(probe, build), options);
  const pairs = new PairsBuilder();
  for (let position = 0; position < probe.rows.length; position++) {
    const { rows, distances } = matcher.matchesOf(position);
    for (let at = 0; at < rows.length; at++) pairs.add(probe.rows[position], rows[at], distances[at]);
    if (pairs.length >= PAIRS_PER_BLOCK) yield pairs.take();
    if (search.yieldTimer.isDue()) await search.reportAndYield(position / probe.rows.length);
  }
  if (pairs.length > 0) yield pairs.take();
}

/** Reads back the pairs from one build segment, which are the store's blocks from `block` up to `end`. */
class PairCursor {
  private pairs: Pairs | undefined;
  private at = 0;

  constructor(
    private readonly store: BlockStore,
    private block: number,
    private readonly end: number,
  ) {}

  /** Moves this probe row's pairs to `into`. Probe rows must be given in ascending order. */
  moveInto(probeRow: number, into: PairsBuilder): void {
    if (!this.pairs && this.block < this.end) this.pairs = unpackArrays<Pairs>(this.store.get(this.block++));
    if (!this.pairs) return;
    const { probeRows, rows, distances } = this.pairs;
    for (; this.at < probeRows.length && probeRows[this.at] === probeRow; this.at++) {
      into.add(probeRow, rows[this.at], distances[this.at]);
    }
    if (this.at < probeRows.length) return;
    this.pairs = undefined;
    this.at = 0;
  }
}

function addNearest({ probeRows, rows, distances }: Pairs, nearest: number, into: PairsBuilder): void {
  const order = rowRange(0, rows.length).sort((one, other) => distances[one] - distances[other] || one - other);
  for (const at of order.subarray(0, nearest)) into.add(probeRows[at], rows[at], distances[at]);
}

/** Merges the pairs from several build segments by probe row. The cursors must be in segment order. */
async function* merged(
  search: Search,
  probeRows: Int32Array,
  cursors: PairCursor[],
  { nearest }: MatchOptions,
): AsyncGenerator<Pairs> {
  const pairs = new PairsBuilder();
  const candidates = new PairsBuilder();
  for (const probeRow of probeRows) {
    for (const cursor of cursors) cursor.moveInto(probeRow, nearest === undefined ? pairs : candidates);
    if (nearest !== undefined) addNearest(candidates.take(), nearest, pairs);
    if (pairs.length >= PAIRS_PER_BLOCK) yield pairs.take();
    if (search.yieldTimer.isDue()) await search.yieldTimer.yieldNow();
  }
  if (pairs.length > 0) yield pairs.take();
}

/**
 * Joins every probe segment with every build segment. With several build segments, pairs are stored and then merged.
 */
export async function* nearPairs(
  search: Search,
  probeRows: Segments,
  data: Segments,
  options: MatchOptions,
): AsyncGenerator<Pairs> {
  search.expectSegmentPairs(options.isSelfJoin ? selfJoinPairCount(data.count) : probeRows.count * data.count);
  for (let index = 0; index < probeRows.count; index++) {
    const probe = probeRows.get(index);
    const first = options.isSelfJoin ? index : 0;
    const pairsWith = (other: number): AsyncGenerator<Pairs> =>
      pairsBetween(search, probe, options.isSelfJoin && other === index ? probe : data.get(other), options);
    if (data.count - first === 1) {
      yield* pairsWith(first);
      continue;
    }
    const store = storeFor('waitingPairs', search.resources);
    try {
      const cursors: PairCursor[] = [];
      for (let other = first; other < data.count; other++) {
        const start = store.count;
        for await (const pairs of pairsWith(other)) store.add(packArrays(pairs));
        cursors.push(new PairCursor(store, start, store.count));
      }
      yield* merged(search, probe.rows, cursors, options);
    } finally {
      store.close();
    }
  }
}
