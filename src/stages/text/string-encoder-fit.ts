// The fit of StringEncoder: a vocabulary of n-grams, their weights, and a truncated SVD of the TF-IDF matrix.
import { projectionOnto } from '../../math/linear/projection.ts';
import { rightSingularVectors } from '../../math/linear/truncated-svd.ts';
import type { CsrMatrix } from '../../runtime/kernels/panels.ts';
import type { Parallelism } from '../../runtime/resources.ts';
import type { ListColumn, TextColumn } from '../../table/columns.ts';
import { asDictionaryColumn } from '../../table/dictionary.ts';
import { findLabels, takeLabels } from '../../table/label-table.ts';
import { type CountedText, codesWhere, orderLabels, takeCounts } from '../statistics/label-counts.ts';
import { charNGrams, smoothIdf, tfIdfRows } from './char-n-grams.ts';
import type { StringEncoderParams, StringEncoding } from './string-encoder.ts';

/** Below this, all rows are alike but for rounding, and there is nothing to scale. */
const SMALLEST_VARIANCE = 1e-12;

/** Each distinct n-gram, and the number of rows that have it. */
function documentFrequencies({ offsets, items }: ListColumn<TextColumn>, rowCounts: Float64Array): CountedText {
  const { codes, dictionary } = asDictionaryColumn(items);
  const counts = new Float64Array(dictionary.length);
  const lastText = new Int32Array(dictionary.length).fill(-1);
  for (let text = 0; text < rowCounts.length; text++) {
    for (let at = offsets[text]; at < offsets[text + 1]; at++) {
      if (lastText[codes[at]] !== text) counts[codes[at]] += rowCounts[text];
      lastText[codes[at]] = text;
    }
  }
  return { text: dictionary, counts };
}

/** A row times the root of its count adds to the Gram matrix what that many copies of it would. */
function weightedByCount(matrix: CsrMatrix, rowCounts: Float64Array): CsrMatrix {
  const values = matrix.values.slice();
  for (const [row, count] of rowCounts.entries()) {
    const weight = Math.sqrt(count);
    for (let at = matrix.offsets[row]; at < matrix.offsets[row + 1]; at++) values[at] *= weight;
  }
  return { ...matrix, values };
}

/** The sum of the variances of the columns of a row-major matrix. */
function totalVariance(projected: Float64Array, rowCounts: Float64Array, rows: number): number {
  const width = projected.length / rowCounts.length;
  let total = 0;
  for (let column = 0; column < width; column++) {
    const valueIn = (row: number): number => projected[row * width + column];
    const mean = rowCounts.reduce((sum, count, row) => sum + count * valueIn(row), 0) / rows;
    total += rowCounts.reduce((sum, count, row) => sum + count * (valueIn(row) - mean) * (valueIn(row) - mean), 0);
  }
  return total / rows;
}

/** The sign that makes the largest loading positive. They are compared as they are saved, so that rounding breaks no tie. */
function signOf(direction: Float64Array): number {
  let largest = 0;
  for (const loading of direction) {
    if (Math.fround(Math.abs(loading)) > Math.abs(largest)) largest = Math.fround(loading);
  }
  return Math.sign(largest);
}

/** Undefined if the texts have no characters. */
export async function learnEncoding(
  { text, counts }: CountedText,
  params: StringEncoderParams,
  parallelism: Parallelism,
): Promise<StringEncoding | undefined> {
  const grams = charNGrams(text, params);
  if (grams.items.length === 0) return undefined;
  const frequencies = documentFrequencies(grams, counts);
  const all = codesWhere(frequencies.text.length, () => true);
  const chosen = orderLabels(frequencies, all, 'frequencyDesc', { limit: params.vocabSize });
  const vocabulary = takeLabels(frequencies.text, chosen);
  const docFreq = takeCounts(frequencies.counts, chosen);
  const numDocs = counts.reduce((sum, count) => sum + count, 0);

  const matrix = tfIdfRows(grams.offsets, findLabels(vocabulary, grams.items), smoothIdf({ docFreq, numDocs }));
  const directions = await rightSingularVectors(weightedByCount(matrix, counts), chosen.length, params.k, parallelism);
  const variance = totalVariance(projectionOnto(directions)(matrix), counts, numDocs);
  const scale = variance > SMALLEST_VARIANCE ? 1 / Math.sqrt(variance) : 1;
  const components = directions.map((direction) => {
    const factor = scale * signOf(direction);
    return Float32Array.from(direction, (loading) => loading * factor + 0);
  });
  return { vocabulary, docFreq, numDocs, components };
}
