// CountVectorizer: learns a vocabulary, and counts its terms in each row.
import { boolean, checked, count, distinctTexts, double, int, list, maybe, object } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { BulkDictionary } from '../../table/bulk-dictionary.ts';
import type { TextColumn, VectorColumn } from '../../table/columns.ts';
import { gather, rowRange, take } from '../../table/take.ts';
import { stringsOf, textFromStrings } from '../../table/text.ts';
import { indicesOf, sparseVectors } from '../../table/vectors.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { beyondSpark, optional, type ParamsOf, withDefault } from '../kit/params.ts';
import { fitByAggregate, fixedState } from '../kit/stage.ts';
import type { LabelCount } from '../statistics/label-counts.ts';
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

/** Unlike StringIndexer, Spark breaks these ties by UTF-16 code units, which is the order of a plain `sort`. */
function byDescendingCount(terms: string[], counts: Float64Array): LabelCount[] {
  const termsByCount = new Map<number, string[]>();
  for (const [at, term] of terms.entries()) {
    const tied = termsByCount.get(counts[at]);
    if (tied) tied.push(term);
    else termsByCount.set(counts[at], [term]);
  }
  const groups = [...termsByCount].sort(([a], [b]) => b - a);
  return groups.flatMap(([count, tied]) => tied.sort().map((label) => ({ label, count })));
}

/** A term's first byte, capped where UTF-8 order departs from UTF-16 order (U+E000), as a coarse sort key. */
function initialOf({ bytes, starts, ends }: TextColumn, term: number): number {
  return starts[term] === ends[term] ? 0 : Math.min(bytes[starts[term]], 0xee);
}

function chooseTerms(frequencies: TermFrequencies, params: ParamsOf<typeof PARAMS>): LabelCount[] {
  const { rows, terms, occurrences, rowsWithTerm } = frequencies;
  const [minRows, maxRows] = [asCount(params.minDF, rows), asCount(params.maxDF, rows)];
  if (maxRows < minRows) {
    throw new UsageError(`maxDF allows ${maxRows} rows, but minDF asks for ${minRows}`, 'raise maxDF', ['maxDF']);
  }
  const allowed = rowRange(0, terms.length).filter(
    (term) => rowsWithTerm[term] >= Math.max(minRows, 1) && rowsWithTerm[term] <= maxRows,
  );
  // Only the terms that can make the cut are decoded.
  const cutoffCount = gather(occurrences, allowed).sort().at(-params.vocabSize) ?? 0;
  const aboveCutoff = allowed.filter((term) => occurrences[term] > cutoffCount);
  const tied = allowed.filter((term) => occurrences[term] === cutoffCount);
  const lastInitial =
    tied.map((term) => initialOf(terms, term)).sort()[params.vocabSize - aboveCutoff.length - 1] ?? 255;
  const candidates = allowed.filter(
    (term) =>
      occurrences[term] > cutoffCount || (occurrences[term] === cutoffCount && initialOf(terms, term) <= lastInitial),
  );
  const ranked = byDescendingCount(stringsOf(take(terms, candidates)), gather(occurrences, candidates));
  return ranked.slice(0, params.vocabSize);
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
  state: checked(object({ vocabulary: distinctTexts, counts: maybe(list(count)) }), ({ vocabulary, counts }) => {
    return counts && counts.length !== vocabulary.length ? 'must have a count for each term' : undefined;
  }),

  schema(_context, state) {
    if (!state) return { type: 'vector', sparse: true };
    const { vocabulary } = state;
    return {
      type: 'vector',
      size: vocabulary.length,
      slots: { at: (slot) => ({ name: vocabulary[slot] }) },
      valueSlots: true,
      sparse: true,
    };
  },

  fit({ params }) {
    if (params.vocabulary) return fixedState({ vocabulary: params.vocabulary });
    return fitByAggregate(termFrequencies, (frequencies, resources) => {
      const chosen = chooseTerms(frequencies, params);
      if (chosen.length === 0) resources.warn('the vocabulary is empty: no term passes minDF and maxDF');
      return { vocabulary: chosen.map((term) => term.label), counts: chosen.map((term) => term.count) };
    });
  },

  transform({ params: { minTF, binary } }, { vocabulary }) {
    const known = new BulkDictionary();
    known.add(textFromStrings(vocabulary));
    return ({ items, offsets }) => {
      const { codes, dictionary } = items;
      const slotOfCode = known.find(dictionary);
      const present = new Int32Array(codes.length);
      for (let at = 0; at < codes.length; at++) present[at] = codes[at] < 0 ? -1 : slotOfCode[codes[at]];
      const all = countSlots(offsets, present, vocabulary.length, false);
      const counts = minTF === 1 ? all : dropRare(all, offsets, minTF);
      if (binary) counts.values.fill(1);
      return counts;
    };
  },

  summaryTables: ({ input }, { vocabulary, counts }) => [
    {
      title: input.name,
      columns: ['slot', 'term', 'count'],
      rows: vocabulary.map((term, slot) => [slot, term, counts?.[slot] ?? null]),
      bars: 'count',
    },
  ],
});
