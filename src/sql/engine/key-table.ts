// Numbers the distinct keys of a fixed width in order of first appearance, in a hash table with linear probing.

export interface KeyLookup {
  /** Each row's entry. */
  readonly entries: Int32Array;
  /** The first row of each entry that is new, in order. */
  readonly newRows: Int32Array;
}

const EMPTY = -1;

export class KeyTable {
  size = 0;
  private readonly slots: Int32Array;
  private readonly keys: Int32Array;

  /** `capacity` is a power of two. The caller clears the table before it could pass that. */
  constructor(
    readonly keyWords: number,
    readonly capacity: number,
  ) {
    this.slots = new Int32Array(2 * capacity).fill(EMPTY);
    this.keys = new Int32Array(capacity * keyWords);
  }

  clear(): void {
    this.slots.fill(EMPTY);
    this.size = 0;
  }

  /** `rowKeys` has `keyWords` words for each row. */
  add(rowKeys: Int32Array): KeyLookup {
    const { keyWords, keys, slots } = this;
    const entries = new Int32Array(rowKeys.length / keyWords);
    const newRows: number[] = [];
    const mask = slots.length - 1;
    for (let row = 0; row < entries.length; row++) {
      const start = row * keyWords;
      let hash = 0;
      for (let word = 0; word < keyWords; word++) {
        hash = Math.imul(hash ^ rowKeys[start + word], 0x9e3779b1);
        hash ^= hash >>> 15;
      }
      let slot = hash & mask;
      for (; slots[slot] !== EMPTY; slot = (slot + 1) & mask) {
        const known = slots[slot] * keyWords;
        let word = 0;
        while (word < keyWords && keys[known + word] === rowKeys[start + word]) word++;
        if (word === keyWords) break;
      }
      if (slots[slot] === EMPTY) {
        for (let word = 0; word < keyWords; word++) keys[this.size * keyWords + word] = rowKeys[start + word];
        slots[slot] = this.size++;
        newRows.push(row);
      }
      entries[row] = slots[slot];
    }
    return { entries, newRows: new Int32Array(newRows) };
  }
}
