// The codecs of learned labels and their counts. A model file has them as plain lists.
import { type Codec, count, type Json, list, PackedList, pathText, text } from '../../codecs.ts';
import { quote, UsageError } from '../../errors.ts';
import {
  indexLabels,
  type LabelTable,
  labelAt,
  labelStrings,
  sharedBuffer,
  stringListOf,
} from '../../table/label-table.ts';
import type { StringList } from '../../typed-arrays.ts';

/** A shorter list is written as an array, as it may fit on one line. */
const SHORTEST_PACKED = 100;

const texts = list(text);
const counts = list(count);

export function packedStrings(strings: StringList): PackedList {
  return new PackedList(strings.offsets.length - 1, strings, () => labelStrings(strings));
}

export function packedCounts(values: Float64Array): PackedList {
  return new PackedList(values.length, values, () => Array.from(values));
}

function shortAsArray(packed: PackedList): Json {
  return packed.length < SHORTEST_PACKED ? packed.toJSON() : packed;
}

function tableCodec(mayRepeat: boolean): Codec<LabelTable> {
  return {
    ...texts,
    read(value, path) {
      const packed = value instanceof PackedList && 'offsets' in value.items ? value.items : undefined;
      const { table, firstRepeat } = indexLabels(packed ?? stringListOf(texts.read(value, path)));
      if (mayRepeat || firstRepeat < 0) return table;
      throw new UsageError(`${pathText(path)} has ${quote(labelAt(table, firstRepeat))} twice`, undefined, path);
    },
    write: (table) => shortAsArray(packedStrings(table)),
  };
}

export const distinctLabels: Codec<LabelTable> = tableCodec(false);
export const anyLabels: Codec<LabelTable> = tableCodec(true);

export function sharedCounts(values: ArrayLike<number>): Float64Array {
  const shared = new Float64Array(sharedBuffer(8 * values.length));
  shared.set(values);
  return shared;
}

export const countList: Codec<Float64Array> = {
  ...counts,
  read(value, path) {
    if (value instanceof PackedList && value.items instanceof Float64Array) return value.items;
    return sharedCounts(counts.read(value, path));
  },
  write: (values) => shortAsArray(packedCounts(values)),
};
