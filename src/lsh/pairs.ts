// Streams the pairs of near rows in blocks, ordered by probe row. It is a block nested-loop join over segments.
import { withCapacity } from '../math/growable.ts';
import type { BlockStore } from '../runtime/resources.ts';
import { packArrays, unpackArrays } from '../table/pack.ts';
import { rowRange } from '../table/take.ts';
import { Matcher, type Matches, type MatchOptions } from './matcher.ts';
import { storeFor } from './memory.ts';
import { Partitions, type Sides, segmentPairCount } from './partitions.ts';
import type { Search } from './search.ts';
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
  const index = await search.indexSegmentPair(probe, build, options.nearest);
  const matcher = new Matcher(search, probe, build, index, options);
  let prepared = 0;
  const pairs = new PairsBuilder();
  for (let position = 0; position < probe.rows.length; position++) {
    if (position === prepared) prepared = await matcher.prepareFrom(position);
    const { rows, distances } = matcher.matchesOf(position);
    for (let at = 0; at < rows.length; at++) pairs.add(probe.rows[position], rows[at], distances[at]);
    if (pairs.length >= PAIRS_PER_BLOCK) yield pairs.take();
    if (search.yieldTimer.isDue()) await search.reportAndYield(position / probe.rows.length);
  }
  if (pairs.length > 0) yield pairs.take();
}

/** Reads back the pairs from one build segment or partition, which are the store's blocks from `block` up to `end`. */
class PairCursor {
  private pairs: Pairs | undefined;
  private at = 0;

  constructor(
    private readonly store: BlockStore,
    private block: number,
    private readonly end: number,
  ) {}

  /** The probe row of the next pair, or Infinity at the end. */
  nextProbeRow(): number {
    if (!this.pairs && this.block < this.end) this.pairs = unpackArrays<Pairs>(this.store.get(this.block++));
    return this.pairs ? this.pairs.probeRows[this.at] : Number.POSITIVE_INFINITY;
  }

  /** Moves this probe row's pairs to `into`. Probe rows must be given in ascending order. */
  moveInto(probeRow: number, into: PairsBuilder): void {
    if (this.nextProbeRow() !== probeRow || !this.pairs) return;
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

function lowestProbeRow(cursors: readonly PairCursor[]): number {
  let lowest = Number.POSITIVE_INFINITY;
  for (const cursor of cursors) lowest = Math.min(lowest, cursor.nextProbeRow());
  return lowest;
}

/** Stores each stream of pairs, and merges them by probe row. Within a row, an earlier stream's pairs come first. */
async function* merged(
  search: Search,
  streams: Iterable<AsyncIterable<Pairs>>,
  { nearest }: MatchOptions,
): AsyncGenerator<Pairs> {
  const store = storeFor('waitingPairs', search.resources);
  try {
    const cursors: PairCursor[] = [];
    for (const stream of streams) {
      const start = store.count;
      for await (const pairs of stream) store.add(packArrays(pairs));
      cursors.push(new PairCursor(store, start, store.count));
    }
    const pairs = new PairsBuilder();
    const candidates = new PairsBuilder();
    for (let row = lowestProbeRow(cursors); Number.isFinite(row); row = lowestProbeRow(cursors)) {
      for (const cursor of cursors) cursor.moveInto(row, nearest === undefined ? pairs : candidates);
      if (nearest !== undefined) addNearest(candidates.take(), nearest, pairs);
      if (pairs.length >= PAIRS_PER_BLOCK) yield pairs.take();
      if (search.yieldTimer.isDue()) await search.yieldTimer.yieldNow();
    }
    if (pairs.length > 0) yield pairs.take();
  } finally {
    store.close();
  }
}

/** Joins every probe segment with every build segment. */
async function* joinSegments(search: Search, sides: Sides, options: MatchOptions): AsyncGenerator<Pairs> {
  const [probes, data = probes] = sides;
  search.expectSegmentPairs(segmentPairCount(sides));
  for (let index = 0; index < probes.count; index++) {
    const probe = probes.get(index);
    const first = options.isSelfJoin ? index : 0;
    function* streams(): Generator<AsyncGenerator<Pairs>> {
      for (let other = first; other < data.count; other++) {
        yield pairsBetween(search, probe, options.isSelfJoin && other === index ? probe : data.get(other), options);
      }
    }
    if (data.count - first > 1) yield* merged(search, streams(), options);
    else for (const stream of streams()) yield* stream;
  }
}

export async function* nearPairs(
  search: Search,
  probes: Segments,
  data: Segments,
  options: MatchOptions,
): AsyncGenerator<Pairs> {
  const sides: Sides = options.isSelfJoin ? [data] : [probes, data];
  const partitions = await Partitions.of(search, sides);
  function* streams(): Generator<AsyncGenerator<Pairs>> {
    for (const partition of partitions ?? [sides]) yield joinSegments(search, partition, options);
  }
  if (partitions && partitions.count > 1) yield* merged(search, streams(), options);
  else for (const stream of streams()) yield* stream;
}
