// The groups of rows that near pairs link.
import { rowRange } from '../table/take.ts';
import { type Chains, END } from './chains.ts';
import { meetingsAmong, type Search } from './search.ts';
import type { Segment, Segments } from './segments.ts';

/** Disjoint sets of rows, each known by its first row. */
export class Groups {
  /** How many times two groups became one. */
  links = 0;
  private readonly parents: Int32Array;

  constructor(rows: number) {
    this.parents = rowRange(0, rows);
  }

  firstOf(row: number): number {
    const { parents } = this;
    let at = row;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  link(one: number, other: number): void {
    const oneFirst = this.firstOf(one);
    const otherFirst = this.firstOf(other);
    if (oneFirst === otherFirst) return;
    this.parents[Math.max(oneFirst, otherFirst)] = Math.min(oneFirst, otherFirst);
    this.links++;
  }
}

/** Compares only items of different groups, and leaps over the others, so a crowd of near-copies takes linear time. */
class Linker {
  /** For each entry, a later one of its chain, such that all before that are of its group. */
  private readonly leaps: Int32Array;
  /** By searched item: the last asking item that was compared with it, plus 1. */
  private readonly metBy: Int32Array;

  constructor(
    private readonly search: Search,
    private readonly groups: Groups,
    private readonly asking: Segment,
    private readonly searched: Segment,
    private readonly chains: Chains,
  ) {
    this.leaps = chains.next.slice();
    this.metBy = new Int32Array(searched.count);
  }

  linkItem(item: number): void {
    const { search, groups, asking, searched, chains, metBy } = this;
    const row = asking.rows[asking.firstCopy[item]];
    for (let key = chains.offsets[item]; key < chains.offsets[item + 1]; key++) {
      let entry = this.leapOver(row, chains.entrances[key]);
      for (; entry !== END; entry = this.leapOver(row, chains.next[entry])) {
        const other = chains.ownerOf(entry);
        // Within one segment, each item is compared with the earlier ones, whose groups are then already formed.
        if (asking === searched && other > item) break;
        if (metBy[other] === item + 1) continue;
        metBy[other] = item + 1;
        search.candidates++;
        const distance = search.distance(asking, item, searched, other, search.threshold);
        if (distance < search.threshold) groups.link(row, this.rowOf(entry));
      }
    }
  }

  private rowOf(entry: number): number {
    return this.searched.rows[this.searched.firstCopy[this.chains.ownerOf(entry)]];
  }

  /** The first entry from `start` on that is not of the row's group. */
  private leapOver(row: number, start: number): number {
    const { groups, leaps } = this;
    const group = groups.firstOf(row);
    let stranger = start;
    while (stranger !== END && groups.firstOf(this.rowOf(stranger)) === group) stranger = leaps[stranger];
    for (let entry = start; entry !== stranger; ) {
      const following = leaps[entry];
      leaps[entry] = stranger;
      entry = following;
    }
    return stranger;
  }
}

/** `rowCount` includes the rows that no segment has, each of which is a group of its own. */
export async function groupRows(search: Search, segments: Segments, rowCount: number): Promise<Groups> {
  const groups = new Groups(rowCount);
  search.expectMeetings(meetingsAmong(segments.count));
  for (let index = 0; index < segments.count; index++) {
    const asking = segments.get(index);
    const { rows, items, firstCopy } = asking;
    for (let place = 0; place < rows.length; place++) groups.link(rows[place], rows[firstCopy[items[place]]]);
    for (let other = 0; other <= index; other++) {
      const searched = other === index ? asking : segments.get(other);
      const linker = new Linker(search, groups, asking, searched, await search.meet(asking, searched));
      for (let item = 0; item < asking.count; item++) {
        linker.linkItem(item);
        if (search.pacer.isDue()) await search.rest(item / asking.count);
      }
    }
  }
  return groups;
}
