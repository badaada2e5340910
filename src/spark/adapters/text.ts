// The Spark adapters of the text stages.

import { count, doubles, list, text } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { inputNamesOf } from '../../pipeline/steps.ts';
import { inverseFrequencies } from '../../stages/text/idf.ts';
import { builtInStopWords } from '../../stages/text/stop-words-remover.ts';
import { labelStrings, labelTableOf } from '../../table/label-table.ts';
import type { Owned } from '../../typed-arrays.ts';
import { addColumnStage, asStagePerColumn, columnMappingsOf } from '../rewrite/each-column.ts';
import { requirePlainColumns } from '../rewrite/named-columns.ts';
import { asVectorStageOrSql, scaledSql } from '../rewrite/one-vector.ts';
import { cell, inputsOf, leaf, listOf, oneRow, type SavedLayout, VECTOR } from '../saved/layout.ts';
import type { Adapters } from './adapter.ts';
import { fitStagePerColumn, fitVectorStage } from './fit.ts';

const WEIGHT_TOLERANCE = 1e-12;

const idfLayout: SavedLayout<{ numDocs: number; docFreq: Owned<Float64Array> }> = {
  read([row], { minDocFreq }) {
    const state = { numDocs: cell(row, 'numDocs', count), docFreq: cell(row, 'docFreq', doubles) };
    const [saved, derived] = [cell(row, 'idf', doubles), inverseFrequencies(state, minDocFreq as number)];
    const agree = saved.every((weight, slot) => Math.abs(weight - derived[slot]) <= WEIGHT_TOLERANCE);
    if (agree && saved.length === derived.length) return state;
    throw new UsageError('the weights do not follow from docFreq and minDocFreq', 'fit it on Spark 3.0 or later');
  },
  write: (state, { minDocFreq }) =>
    oneRow([
      ['idf', VECTOR, [...inverseFrequencies(state, minDocFreq as number)]],
      ['docFreq', listOf(leaf('long')), Array.from(state.docFreq, BigInt)],
      ['numDocs', leaf('long'), BigInt(state.numDocs)],
    ]),
};

export const TEXT_ADAPTERS = {
  Tokenizer: { rewrite: asStagePerColumn, likelyInputType: 'string' },
  RegexTokenizer: { rewrite: asStagePerColumn, likelyInputType: 'string' },
  NGram: { rewrite: asStagePerColumn, likelyInputType: 'array<string>' },
  HashingTF: { rewrite: asStagePerColumn, likelyInputType: 'array<string>' },
  // The state says which columns are numbers, which Spark tells from their types.
  FeatureHasher: {
    layout: 'inlined',
    fit: 'needsNoData',
    rewrite: ({ record }, builder) => builder.add('FeatureHasher', record.params),
    checkColumns: (step) => requirePlainColumns(step, inputNamesOf(step)),
  },
  // In Spark the list of words is a parameter.
  StopWordsRemover: {
    layout: 'inlined',
    fit: 'needsNoData',
    rewrite(step, builder) {
      const { params, state } = step.record;
      addColumnStage(builder, { type: 'StopWordsRemover', params: { ...params, ...state[0] } }, columnMappingsOf(step));
    },
    stateFromParams(params) {
      const stopWords = params.stopWords ?? builtInStopWords('english');
      return { params: { ...params, stopWords: undefined }, state: inputsOf(params).map(() => ({ stopWords })) };
    },
    likelyInputType: 'array<string>',
  },
  CountVectorizer: {
    layout: {
      read: ([row]) => [{ vocabulary: labelTableOf(cell(row, 'vocabulary', list(text))) }],
      write: ([{ vocabulary }]) => oneRow([['vocabulary', listOf(leaf('string')), labelStrings(vocabulary)]]),
    },
    fit: fitStagePerColumn,
    rewrite: asStagePerColumn,
    stateAsParams: ([{ vocabulary }]) => ({ vocabulary: labelStrings(vocabulary) }),
    likelyInputType: 'array<string>',
  },
  IDF: {
    layout: idfLayout,
    fit: fitVectorStage,
    rewrite: asVectorStageOrSql((columns, { params, state }) =>
      scaledSql(columns, inverseFrequencies(state, params.minDocFreq)),
    ),
  },
} satisfies Adapters;
