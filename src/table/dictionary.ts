import { copyBytes, withRoom } from '../math/growable.ts';
import { codeColumn } from './bulk-dictionary.ts';
import { type CodedColumn, type Column, type ListColumn, type TextColumn, textColumn } from './columns.ts';
import { asText, textFromStrings } from './text.ts';

const FNV_OFFSET = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = FNV_OFFSET;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i], FNV_PRIME);
  return hash ^ (hash >>> 15);
}

/** Numbers distinct byte strings from 0, in order of arrival, without making a JavaScript string of any. */
export class Dictionary {
  size = 0;
  private bytes = new Uint8Array(1024);
  private offsets = new Int32Array(256);
  /** Open addressing, in pairs: an entry's code plus one (0 for a free place), then its hash. */
  private places = new Int32Array(2 * 1024);

  /** Where a string repeats, its first position is its code. */
  static of(strings: readonly string[]): Dictionary {
    const dictionary = new Dictionary();
    const { bytes, starts, ends } = textFromStrings(strings);
    for (let i = 0; i < strings.length; i++) dictionary.add(bytes, starts[i], ends[i]);
    return dictionary;
  }

  /** The code of these bytes, or -1. */
  find(bytes: Uint8Array, start: number, end: number): number {
    return this.places[this.placeOf(hashBytes(bytes, start, end), bytes, start, end)] - 1;
  }

  /** The code of these bytes, which is `size - 1` if they are new. */
  add(bytes: Uint8Array, start: number, end: number): number {
    const hash = hashBytes(bytes, start, end);
    const place = this.placeOf(hash, bytes, start, end);
    const found = this.places[place];
    return found === 0 ? this.insert(place, hash, bytes, start, end) : found - 1;
  }

  /** The entries so far, by code. */
  entries(): TextColumn {
    const { size, offsets } = this;
    return textColumn(this.bytes.subarray(0, offsets[size]), offsets.subarray(0, size), offsets.subarray(1, size + 1));
  }

  private placeOf(hash: number, bytes: Uint8Array, start: number, end: number): number {
    const { places } = this;
    const mask = places.length - 2;
    let place = (hash << 1) & mask;
    while (places[place] !== 0) {
      if (places[place + 1] === hash && this.matches(places[place] - 1, bytes, start, end)) break;
      place = (place + 2) & mask;
    }
    return place;
  }

  private matches(code: number, bytes: Uint8Array, start: number, end: number): boolean {
    const own = this.bytes;
    let at = this.offsets[code];
    if (this.offsets[code + 1] - at !== end - start) return false;
    for (let i = start; i < end; i++) {
      if (own[at++] !== bytes[i]) return false;
    }
    return true;
  }

  private insert(place: number, hash: number, bytes: Uint8Array, start: number, end: number): number {
    const code = this.size++;
    const used = this.offsets[code];
    this.bytes = withRoom(this.bytes, used + end - start);
    this.offsets = withRoom(this.offsets, code + 2);
    this.offsets[code + 1] = copyBytes(bytes, start, end, this.bytes, used);
    this.places[place] = code + 1;
    this.places[place + 1] = hash;
    if (this.size * 4 > this.places.length) this.rehash();
    return code;
  }

  private rehash(): void {
    const old = this.places;
    const places = new Int32Array(old.length * 2);
    const mask = places.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      let place = (old[from + 1] << 1) & mask;
      while (places[place] !== 0) place = (place + 2) & mask;
      places[place] = old[from];
      places[place + 1] = old[from + 1];
    }
    this.places = places;
  }
}

/** A text or coded column as codes, which are those that a Dictionary would give. */
export function asCoded(column: Column): CodedColumn {
  if (column.kind === 'coded') return column;
  const { length, nulls, raw } = column;
  return { kind: 'coded', length, nulls, ...codeColumn(asText(column)), raw };
}

/** A list of strings, with its items as codes. */
export function withCodedItems(list: ListColumn): ListColumn<CodedColumn> {
  return { ...list, items: asCoded(list.items) };
}

/** For each row of `text`, its code in the dictionary, or -1. */
export function lookUpAll(dictionary: Dictionary, text: TextColumn): Int32Array {
  const codes = new Int32Array(text.length);
  for (let row = 0; row < codes.length; row++) {
    codes[row] = dictionary.find(text.bytes, text.starts[row], text.ends[row]);
  }
  return codes;
}
