// The character n-grams within words, as scikit-learn's analyzer `char_wb` makes them, and their TF-IDF.
import type { CsrMatrix } from '../../runtime/kernels/panels.ts';
import { type ListColumn, listColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { textByteCount } from '../../table/text.ts';
import { lowerCase } from './lower-case.ts';

export interface NGramRange {
  readonly minN: number;
  readonly maxN: number;
}

const SPACE = 0x20;
const [TAB, CARRIAGE_RETURN] = [0x09, 0x0d];

function isWhiteSpace(byte: number): boolean {
  return byte === SPACE || (byte >= TAB && byte <= CARRIAGE_RETURN);
}

function startsCharacter(byte: number): boolean {
  return (byte & 0xc0) !== 0x80;
}

/** Each row with one space before and after each word. Neighbouring words share theirs. */
function withPaddedWords(text: TextColumn): { bytes: Uint8Array; offsets: Int32Array } {
  const bytes = new Uint8Array(textByteCount(text) + 2 * text.length);
  const offsets = new Int32Array(text.length + 1);
  let used = 0;
  for (let row = 0; row < text.length; row++) {
    bytes[used++] = SPACE;
    for (let at = text.starts[row]; at < text.ends[row]; at++) {
      if (!isWhiteSpace(text.bytes[at])) bytes[used++] = text.bytes[at];
      else if (bytes[used - 1] !== SPACE) bytes[used++] = SPACE;
    }
    if (bytes[used - 1] !== SPACE) bytes[used++] = SPACE;
    offsets[row + 1] = used;
  }
  return { bytes, offsets };
}

/** In lower case. A padded word that is shorter than n gives itself, once. */
export function charNGrams(text: TextColumn, { minN, maxN }: NGramRange): ListColumn<TextColumn> {
  const padded = withPaddedWords(lowerCase(text));
  const { bytes } = padded;
  // A word of c characters has at most c + 2 n-grams of each length, and takes c + 1 bytes or more.
  const capacity = (maxN - minN + 1) * (minN === 1 ? 2 : 1) * padded.offsets[text.length];
  const [starts, ends] = [new Int32Array(capacity), new Int32Array(capacity)];
  const offsets = new Int32Array(text.length + 1);
  /** Where each character of the current padded word starts, and then where the word ends. */
  const positions: number[] = [];
  let count = 0;

  function addWord(length: number): void {
    for (let n = minN; n <= maxN; n++) {
      const taken = Math.min(n, length);
      for (let first = 0; first + taken <= length; first++) {
        starts[count] = positions[first];
        ends[count++] = positions[first + taken];
      }
      if (n >= length) return;
    }
  }

  for (let row = 0; row < text.length; row++) {
    let length = 0;
    for (let at = padded.offsets[row]; at < padded.offsets[row + 1]; at++) {
      if (startsCharacter(bytes[at])) positions[length++] = at;
      if (bytes[at] !== SPACE || length === 1) continue;
      positions[length] = at + 1;
      addWord(length);
      positions[0] = at;
      length = 1;
    }
    offsets[row + 1] = count;
  }
  return listColumn(offsets, textColumn(bytes, starts.subarray(0, count), ends.subarray(0, count)));
}

/** With scikit-learn's smoothing, in which a term that is in every row keeps the weight 1. */
export function smoothIdf({ docFreq, numDocs }: { docFreq: Float64Array; numDocs: number }): Float64Array {
  return Float64Array.from(docFreq, (rows) => Math.log((numDocs + 1) / (rows + 1)) + 1);
}

/** Rows of unit length. `terms` has each n-gram's index into `idf`, or -1. A row's terms are in order of appearance. */
export function tfIdfRows(termOffsets: Int32Array, terms: Int32Array, idf: Float64Array): CsrMatrix {
  const offsets = new Int32Array(termOffsets.length);
  const indices = new Int32Array(terms.length);
  const values = new Float64Array(terms.length);
  const storedAt = new Int32Array(idf.length).fill(-1);
  let stored = 0;
  for (let row = 0; row + 1 < termOffsets.length; row++) {
    const rowStart = stored;
    for (let at = termOffsets[row]; at < termOffsets[row + 1]; at++) {
      const term = terms[at];
      if (term < 0) continue;
      if (storedAt[term] < rowStart) {
        storedAt[term] = stored;
        indices[stored++] = term;
      }
      values[storedAt[term]] += idf[term];
    }
    let squares = 0;
    for (let at = rowStart; at < stored; at++) squares += values[at] * values[at];
    const norm = Math.sqrt(squares);
    for (let at = rowStart; at < stored; at++) values[at] /= norm;
    offsets[row + 1] = stored;
  }
  return { offsets, indices: indices.subarray(0, stored), values: values.subarray(0, stored) };
}
