import { rowRange } from '../table/take.ts';

/** Union-find with path halving. The root of each set is its lowest row. */
export class UnionFind {
  /** The number of unions that merged two different sets. */
  unionCount = 0;
  private readonly parents: Int32Array;

  constructor(rows: number) {
    this.parents = rowRange(0, rows);
  }

  find(row: number): number {
    const { parents } = this;
    let at = row;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  union(one: number, other: number): void {
    const oneRoot = this.find(one);
    const otherRoot = this.find(other);
    if (oneRoot === otherRoot) return;
    this.parents[Math.max(oneRoot, otherRoot)] = Math.min(oneRoot, otherRoot);
    this.unionCount++;
  }
}
