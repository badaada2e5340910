// CountVectorizer: learns a vocabulary, and counts its terms in each row.

import { boolean, checked, distinctTexts, double, int, maybe, object } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { recode } from '../../runtime/kernels/codes.ts';
import { releaseBuffer } from '../../runtime/release.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { findLabels, labelAt, labelStrings, labelTableOf, takeLabels } from '../../table/label-table.ts';
import { indicesOf, sparseVectors } from '../../table/vectors.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { countList, distinctLabels } from '../kit/label-codecs.ts';
import { beyondSpark, optional, type ParamsOf, withDefault } from '../kit/params.ts';
import { fitByAggregate, fixedState } from '../kit/stage.ts';
import { codesWhere, orderLabels, releaseCounted, takeCounts } from '../statistics/label-counts.ts';
import { type TermFrequencies, termFrequencies } from '../statistics/term-frequencies.ts';
import { countSlots } from './term-counts.ts';

const bound = double({ min: 0 });

const PARAMS = {
  vocabSize: withDefault(int({ min: 1 }), 262_144, 'The most terms to keep, the commonest first.'),
  minDF: withDefault(bound, 1, 'The fewest rows that a term must be in. Below 1, a share of the rows.'),
  maxDF: withDefault(bound, 2 ** 63, 'The most rows that a term may be in. Below 1, a share of the rows.'),
  minTF: withDefault(bound, 1, "Smaller counts in a row become 0. Below 1, a share of the row's tokens."),
  binary: withDefault(boolean, false, 'Write 1 in place of each count that passes minTF.'),
  vocabulary: beyondSpark(optional(distinctTexts, 'The terms in order, in place of a fit.')),
};

function asCount(countOrShare: number, whole: number): number {
  return countOrShare >= 1 ? countOrShare : countOrShare * whole;
}

/** The codes of the vocabulary's terms, in order. */
function chooseTerms(frequencies: TermFrequencies, params: ParamsOf<typeof PARAMS>): Int32Array {
  const { rows, terms, occurrences, rowsWithTerm } = frequencies;
  const [minRows, maxRows] = [asCount(params.minDF, rows), asCount(params.maxDF, rows)];
  if (maxRows < minRows) {
    throw new UsageError(`maxDF allows ${maxRows} rows, but minDF asks for ${minRows}`, 'raise maxDF', ['maxDF']);
  }
  const allowed = codesWhere(
    terms.length,
    (term) => rowsWithTerm[term] >= Math.max(minRows, 1) && rowsWithTerm[term] <= maxRows,
  );
  // Unlike StringIndexer, Spark breaks these ties as Java compares strings.
  const options = { limit: params.vocabSize, collation: 'UTF-16' } as const;
  return orderLabels({ text: terms, counts: occurrences }, allowed, 'frequencyDesc', options);
}

/** Drops each count below minTF. It overwrites `counts`. */
function dropRare(counts: VectorColumn, tokenOffsets: Int32Array, minTF: number): VectorColumn {
  const { values } = counts;
  const indices = indicesOf(counts);
  const offsets = new Int32Array(counts.length + 1);
  let stored = 0;
  for (let row = 0; row < counts.length; row++) {
    const minCount = asCount(minTF, tokenOffsets[row + 1] - tokenOffsets[row]);
    for (let at = counts.offsets[row]; at < counts.offsets[row + 1]; at++) {
      if (values[at] < minCount) continue;
      indices[stored] = indices[at];
      values[stored++] = values[at];
    }
    offsets[row + 1] = stored;
  }
  return sparseVectors(counts.size, offsets, indices, values);
}

export const countVectorizer = defineColumnStage({
  name: 'CountVectorizer',
  summary: 'Count the terms of each row, in a slot for each term of a learned vocabulary.',
  example: {
    data: 'words\n"[""mill"",""grain"",""mill""]"\n"[""wind"",""mill""]"',
    params: { inputCol: 'words', outputCol: 'counts' },
  },
  accepts: ['terms'],
  params: PARAMS,
  state: checked(object({ vocabulary: distinctLabels, counts: maybe(countList) }), ({ vocabulary, counts }) => {
    return counts && counts.length !== vocabulary.length ? 'must have a count for each term' : undefined;
  }),

  schema(_context, state) {
    if (!state) return { type: 'vector', sparse: true };
    const { vocabulary } = state;
    return {
      type: 'vector',
      size: vocabulary.length,
      slots: { at: (slot) => ({ name: labelAt(vocabulary, slot) }) },
      valueSlots: true,
      sparse: true,
    };
  },

  fit({ params }) {
    if (params.vocabulary) return fixedState({ vocabulary: labelTableOf(params.vocabulary) });
    return fitByAggregate(termFrequencies, (frequencies, resources) => {
      const chosen = chooseTerms(frequencies, params);
      if (chosen.length === 0) resources.warn('the vocabulary is empty: no term passes minDF and maxDF');
      const { terms, occurrences } = frequencies;
      const state = { vocabulary: takeLabels(terms, chosen), counts: takeCounts(occurrences, chosen) };
      releaseCounted({ text: terms, counts: occurrences });
      releaseBuffer(frequencies.rowsWithTerm);
      return state;
    });
  },

  transform({ params: { minTF, binary } }, { vocabulary }) {
    return ({ items, offsets }) => {
      const { codes, dictionary } = items;
      // The first is for a null token.
      const slotOfCode = new Int32Array(dictionary.length + 1).fill(-1, 0, 1);
      slotOfCode.set(findLabels(vocabulary, dictionary), 1);
      const all = countSlots(offsets, recode(codes, slotOfCode), vocabulary.length, false);
      const counts = minTF === 1 ? all : dropRare(all, offsets, minTF);
      if (binary) counts.values.fill(1);
      return counts;
    };
  },

  summaryTables: ({ input }, { vocabulary, counts }) => [
    {
      title: input.name,
      columns: ['slot', 'term', 'count'],
      rows: labelStrings(vocabulary).map((term, slot) => [slot, term, counts?.[slot] ?? null]),
      bars: 'count',
    },
  ],
});
