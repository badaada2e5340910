// Numbers the distinct keys of a fixed width in order of first appearance, in a hash table with linear probing.
import { withCapacity } from '../../math/growable.ts';

export interface KeyLookup {
  /** Each row's entry. */
  readonly entries: Int32Array;
  /** The first row of each entry that is new, in order. */
  readonly newRows: Int32Array;
}

const EMPTY = -1;
const GROUP_ROWS = 256;

function hashOf(keys: Int32Array, start: number, keyWords: number): number {
  let hash = 0;
  for (let word = 0; word < keyWords; word++) {
    hash = Math.imul(hash ^ keys[start + word], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

export class KeyTable {
  size = 0;
  private slots: Int32Array;
  private keys: Int32Array;

  /** `capacity` is a power of two, which doubles whenever the entries reach it. */
  constructor(
    readonly keyWords: number,
    public capacity: number,
  ) {
    this.slots = new Int32Array(2 * capacity).fill(EMPTY);
    this.keys = new Int32Array(capacity * keyWords);
  }

  get byteCount(): number {
    return this.slots.byteLength + this.keys.byteLength;
  }

  clear(): void {
    this.slots.fill(EMPTY);
    this.size = 0;
  }

  /** `rowKeys` has `keyWords` words for each row. */
  add(rowKeys: Int32Array): KeyLookup {
    const entries = new Int32Array(rowKeys.length / this.keyWords);
    const newRows = new Int32Array(entries.length);
    const known = this.size;
    for (let row = 0; row < entries.length; ) {
      if (this.size === this.capacity) this.grow();
      const end = Math.min(entries.length, row + GROUP_ROWS, row + this.capacity - this.size);
      this.guessEntries(rowKeys, row, end, entries);
      this.confirmEntries(rowKeys, row, end, entries);
      for (; row < end; row++) {
        if (entries[row] !== EMPTY) continue;
        const sizeBefore = this.size;
        entries[row] = this.findOrInsert(rowKeys, row * this.keyWords);
        if (this.size > sizeBefore) newRows[sizeBefore - known] = row;
      }
    }
    return { entries, newRows: newRows.subarray(0, this.size - known) };
  }

  /** Writes what each row's first slot holds. With no branch on that, the processor waits for many cache misses at once. */
  private guessEntries(rowKeys: Int32Array, first: number, end: number, entries: Int32Array): void {
    const { keyWords, slots } = this;
    const mask = slots.length - 1;
    for (let row = first; row < end; row++) entries[row] = hashOf(rowKeys, row * keyWords, keyWords) & mask;
    for (let row = first; row < end; row++) entries[row] = slots[entries[row]];
  }

  /** Empties the guesses that are another key's. */
  private confirmEntries(rowKeys: Int32Array, first: number, end: number, entries: Int32Array): void {
    const { keyWords, keys } = this;
    for (let row = first; row < end; row++) {
      const entry = entries[row];
      if (entry === EMPTY) continue;
      let differences = 0;
      for (let word = 0; word < keyWords; word++)
        differences |= keys[entry * keyWords + word] ^ rowKeys[row * keyWords + word];
      entries[row] = entry | ((differences | -differences) >> 31);
    }
  }

  private findOrInsert(rowKeys: Int32Array, start: number): number {
    const { keyWords, keys, slots } = this;
    const mask = slots.length - 1;
    let slot = hashOf(rowKeys, start, keyWords) & mask;
    for (; slots[slot] !== EMPTY; slot = (slot + 1) & mask) {
      const known = slots[slot] * keyWords;
      let word = 0;
      while (word < keyWords && keys[known + word] === rowKeys[start + word]) word++;
      if (word === keyWords) return slots[slot];
    }
    for (let word = 0; word < keyWords; word++) keys[this.size * keyWords + word] = rowKeys[start + word];
    slots[slot] = this.size;
    return this.size++;
  }

  private grow(): void {
    const { keyWords } = this;
    this.capacity *= 2;
    const keys = withCapacity(this.keys, this.capacity * keyWords);
    const slots = new Int32Array(2 * this.capacity).fill(EMPTY);
    const mask = slots.length - 1;
    for (let entry = 0; entry < this.size; entry++) {
      let slot = hashOf(keys, entry * keyWords, keyWords) & mask;
      while (slots[slot] !== EMPTY) slot = (slot + 1) & mask;
      slots[slot] = entry;
    }
    this.keys = keys;
    this.slots = slots;
  }
}
