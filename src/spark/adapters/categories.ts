// The Spark adapters of the stages for categories.

import { count, double, int, list, object, text } from '../../codecs.ts';
import { UNKNOWN_LABEL } from '../../stages/categories/string-indexer.ts';
import type { InputAdapter } from '../../stages/kit/input-adapters.ts';
import type { Params } from '../../stages/kit/params.ts';
import { type LabelTable, labelStrings, labelTableOf } from '../../table/label-table.ts';
import {
  addColumnStage,
  asMultiColumnStage,
  columnMappingsOf,
  inputOf,
  labelSql,
  withColumns,
  withOneColumn,
} from '../rewrite/each-column.ts';
import { asVectorStage } from '../rewrite/one-vector.ts';
import { sqlName, sqlString } from '../rewrite/sql-text.ts';
import type { SparkStageBuilder } from '../rewrite/stage-builder.ts';
import { cell, leaf, listOf, oneRow, type SavedLayout } from '../saved/layout.ts';
import type { AdapterOf, Adapters } from './adapter.ts';
import { fitEachColumn, fitFromCounts, fitMultiColumnStage, fitVectorStage } from './fit.ts';

export const stringIndexerLayout: SavedLayout<{ labels: LabelTable }[]> = {
  read: ([row]) => cell(row, 'labelsArray', list(list(text))).map((labels) => ({ labels: labelTableOf(labels) })),
  write: (states) =>
    oneRow([['labelsArray', listOf(listOf(leaf('string'))), states.map(({ labels }) => labelStrings(labels))]]),
};

export const oneHotEncoderLayout: SavedLayout<{ categories: number }[]> = {
  read: ([row]) => cell(row, 'categorySizes', list(count)).map((categories) => ({ categories })),
  write: (states) => oneRow([['categorySizes', listOf(leaf('int')), states.map(({ categories }) => categories)]]),
};

const categoryMaps = list(object({ key: count, value: list(object({ key: double(), value: count })) }));
const INDEX_OF_VALUE = { kind: 'map', key: leaf('double'), value: leaf('int') } as const;

const vectorIndexerLayout: SavedLayout<{ categories: number[][] }> = {
  read([row]) {
    const maps = new Map(cell(row, 'categoryMaps', categoryMaps).map(({ key, value }) => [key, value]));
    const valuesOf = (slot: number): number[] => {
      return (maps.get(slot) ?? []).sort((a, b) => a.value - b.value).map(({ key }) => key);
    };
    return {
      categories: Array.from({ length: cell(row, 'numFeatures', int({ min: 0 })) }, (_, slot) => valuesOf(slot)),
    };
  },
  write({ categories }) {
    const maps = categories.map((values, slot) => {
      return { key: slot, value: values.map((key, index) => ({ key, value: index })) };
    });
    return oneRow([
      ['numFeatures', leaf('int'), categories.length],
      [
        'categoryMaps',
        { kind: 'map', key: leaf('int'), value: INDEX_OF_VALUE },
        maps.filter(({ value }) => value.length),
      ],
    ]);
  },
};

function poolsRareLabels({ minCount, maxCategories }: Params): boolean {
  return minCount !== undefined || maxCategories !== undefined;
}

/** Spark cannot pool labels. Under `keep` it treats the rare ones as unseen; otherwise SQL gives them one last label. */
const rewriteStringIndexer: AdapterOf<'StringIndexer'>['rewrite'] = (step, builder) => {
  const { type, params, state } = step.record;
  if (!poolsRareLabels(params) || params.handleInvalid === 'keep') {
    asMultiColumnStage(step, builder);
    return;
  }
  for (const { input, output, position } of columnMappingsOf(step)) {
    const learned = state[position];
    const labels = labelStrings(learned.labels);
    const rare = learned.rare ? labelStrings(learned.rare) : [];
    let pooled = UNKNOWN_LABEL;
    while (labels.includes(pooled)) pooled += '_';
    const label = labelSql(input);
    const isRare = `${label} IN (${rare.map(sqlString).join(', ')})`;
    const inputCol = builder.prepare(rare.length > 0 ? `if(${isRare}, ${sqlString(pooled)}, ${label})` : label);
    const named = withColumns(params, [inputCol], [builder.output(output)], params.inputCol !== undefined);
    builder.add(type, named, [{ labels: labelTableOf([...labels, pooled]) }]);
  }
};

/** An input column's labels are in the model, but the table that Spark is given may lack that metadata. */
const rewriteIndexToString: AdapterOf<'IndexToString'>['rewrite'] = (step, builder) => {
  const { type, params } = step.record;
  for (const mapping of columnMappingsOf(step)) {
    const { source, categories } = mapping.input.field;
    const labels = params.labels.length > 0 || !source ? params.labels : (categories?.labels?.slice() ?? []);
    builder.add(type, withOneColumn({ ...params, labels }, mapping, builder));
  }
};

/** Spark cannot name a slot after an empty label. Arithmetic drops the labels from the metadata, so it numbers the slots. */
function oneHotInputOf(input: InputAdapter, builder: SparkStageBuilder): string {
  const hasEmptyLabel = input.field.categories?.labels?.slice().includes('');
  return hasEmptyLabel ? builder.prepare(`${sqlName(input.sources[0])} * 1.0D`) : inputOf(input, builder);
}

export const CATEGORY_ADAPTERS = {
  StringIndexer: {
    layout: stringIndexerLayout,
    async fit(request) {
      if (!poolsRareLabels(request.step.record.params)) return fitMultiColumnStage(request);
      return fitEachColumn(request, (mapping) => fitFromCounts(request, mapping));
    },
    rewrite: rewriteStringIndexer,
    stateAsParams: (states) => ({ labelsArray: states.map(({ labels }) => labelStrings(labels)) }),
    labelsOf: (states, { inputCols }, column) =>
      states[(inputCols as string[] | undefined)?.indexOf(column) ?? 0]?.labels,
  },
  OneHotEncoder: {
    layout: oneHotEncoderLayout,
    fit: fitMultiColumnStage,
    rewrite: (step, builder) => addColumnStage(builder, step.record, columnMappingsOf(step), oneHotInputOf),
  },
  IndexToString: { rewrite: rewriteIndexToString },
  VectorIndexer: { layout: vectorIndexerLayout, fit: fitVectorStage, rewrite: asVectorStage },
} satisfies Adapters;
