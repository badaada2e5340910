// HashingTF: term frequencies by the hashing trick.
import { boolean, int } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { murmur3Int, murmur3Long, SPARK_SEED } from '../../math/murmur3.ts';
import { hashTokens, slotsOfHashes } from '../../runtime/kernels/tokens.ts';
import { type Column, int32Halves, type LongColumn, type NumberColumn } from '../../table/columns.ts';
import { type DataType, itemType } from '../../table/schema.ts';
import { asText, forKernel } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { withDefault } from '../kit/params.ts';
import { countSlots } from './term-counts.ts';

/** Java gives every NaN the same bits. */
function canonical(value: number): number {
  return Number.isNaN(value) ? Number.NaN : value;
}

function hashNumbers(terms: NumberColumn | LongColumn, type: DataType): Int32Array {
  const hashes = new Int32Array(terms.length);
  if (terms.kind === 'long' || type === 'double') {
    const halves = int32Halves(terms.kind === 'long' ? terms.values : terms.values.map(canonical));
    for (let at = 0; at < hashes.length; at++) hashes[at] = murmur3Long(halves[2 * at], halves[2 * at + 1], SPARK_SEED);
  } else {
    const words = type === 'float' ? new Int32Array(Float32Array.from(terms.values, canonical).buffer) : terms.values;
    for (let at = 0; at < hashes.length; at++) hashes[at] = murmur3Int(words[at], SPARK_SEED);
  }
  return hashes;
}

/** Each term's hash. As in Spark, a number is hashed by its Java bit pattern, and a null gives the seed. */
function hashTerms(terms: Column, type: DataType): Int32Array {
  const areNumbers = terms.kind === 'number' || terms.kind === 'long';
  const hashes = areNumbers ? hashNumbers(terms, type) : hashTokens(forKernel(asText(terms)));
  const { nulls } = terms;
  return nulls ? hashes.map((hash, at) => (nulls[at] === 1 ? SPARK_SEED : hash)) : hashes;
}

export const hashingTF = defineColumnStage({
  name: 'HashingTF',
  summary: 'Count the terms of each row, in slots chosen by their MurmurHash3.',
  example: {
    data: 'words\n"[""mill"",""grain"",""mill""]"\n"[""wind""]"',
    params: { inputCol: 'words', outputCol: 'counts', numFeatures: 16 },
  },
  accepts: ['list'],
  params: {
    numFeatures: withDefault(int({ min: 1 }), 262_144, 'The size of the vector. A power of two spreads terms evenly.'),
    binary: withDefault(boolean, false, 'Write 1 for every term that occurs, in place of its count.'),
  },

  schema({ params, input }) {
    const type = itemType(input.type);
    if (type === 'date' || type === 'timestamp') {
      throw new UsageError(`terms of type ${type} cannot be hashed`, 'read the column as array<string> with --types', [
        'inputCol',
      ]);
    }
    return { type: 'vector', size: params.numFeatures, sparse: true };
  },

  transform({ params: { numFeatures, binary }, input }) {
    const type = itemType(input.type) ?? 'string';
    return (terms) => {
      const slots = slotsOfHashes(hashTerms(terms.items, type), numFeatures);
      return countSlots(terms.offsets, slots, numFeatures, binary);
    };
  },
});
