// The Spark adapter of TargetEncoder. Spark's has no classes, so each class becomes a binary encoder of its own.
import { hasClasses } from '../../stages/categories/target-encoder.ts';
import { type Encoding, smoothedMeans, type Targets } from '../../stages/categories/target-encodings.ts';
import type { Params } from '../../stages/kit/params.ts';
import {
  asMultiColumnStage,
  type ColumnMapping,
  columnMappingsOf,
  inputOf,
  withColumns,
} from '../rewrite/each-column.ts';
import { sqlName } from '../rewrite/sql-text.ts';
import type { SparkStageBuilder } from '../rewrite/stage-builder.ts';
import type { Adapters } from './adapter.ts';
import { finishFit, fitEachColumn, fitMultiColumnStage } from './fit.ts';
import { countClasses, foldSql, sumLabels } from './target-encoder-fit.ts';
import { targetEncoderLayout } from './target-encoder-layout.ts';

/**
 * For the training rows, each pair of a category and a fold is a category, whose one row has the out-of-fold encoding.
 * Past the categories that the fit saw, each fold has one for all others.
 */
function outOfFoldEncoding({ categories }: Encoding, outsideFold: Targets[], smoothing: number): Encoding {
  const folds = outsideFold.length;
  const pairs = new Float64Array(folds * (categories.length + 1));
  const means = new Float64Array(pairs.length);
  for (const [fold, targets] of outsideFold.entries()) {
    const smoothed = smoothedMeans(targets, smoothing);
    for (let position = 0; position <= categories.length; position++) {
      pairs[position * folds + fold] = position * folds + fold;
      means[position * folds + fold] = smoothed[position] ?? targets.overallMean;
    }
  }
  return { categories: pairs, counts: pairs.map(() => 1), means, overallMean: 0 };
}

function addEncoder(
  builder: SparkStageBuilder,
  params: Params,
  input: string,
  output: string,
  encoding: Encoding,
): void {
  builder.add('TargetEncoder', withColumns(params, [input], [output], true), [{ encodings: [encoding] }]);
}

/** The name of a column with each row's category in `outOfFoldEncoding`. An encoder of positions finds the first half. */
function addPairs(builder: SparkStageBuilder, params: Params, { input }: ColumnMapping, known: Encoding): string {
  const { categories } = known;
  const means = categories.map((_, position) => position);
  const positions = { categories, counts: categories.map(() => 1), means, overallMean: categories.length };
  const position = builder.tempColumn();
  addEncoder(builder, params, inputOf(input, builder), position, positions);
  const folds = params.folds as number;
  return builder.addSql(`${sqlName(position)} * ${folds} + ${foldSql(builder, folds)}`);
}

export const TARGET_ENCODER_ADAPTERS = {
  TargetEncoder: {
    layout: targetEncoderLayout,
    needsRowNumbers: ({ folds }) => folds !== undefined,
    fit(request) {
      const { label, record } = request.step;
      const withClasses = label !== undefined && hasClasses(record.params.targetType, label.field);
      if (!label || (!withClasses && record.params.folds === undefined)) return fitMultiColumnStage(request);
      const measure = withClasses ? countClasses : sumLabels;
      return fitEachColumn(request, async (mapping) =>
        finishFit(request, mapping, await measure(request, mapping, label)),
      );
    },
    rewrite(step, builder) {
      const { params, state } = step.record;
      const isMulticlass = params.targetType === 'multiclass';
      const isOutOfFold = builder.rowNumbers !== undefined;
      if (!isMulticlass && !isOutOfFold) {
        asMultiColumnStage(step, builder);
        return;
      }
      const asLookUp = { ...params, targetType: 'continuous', smoothing: 0 };
      for (const mapping of columnMappingsOf(step)) {
        const { encodings } = state[mapping.position];
        const input = isOutOfFold
          ? addPairs(builder, asLookUp, mapping, encodings[0])
          : inputOf(mapping.input, builder);
        const shares = encodings.map(() => (isMulticlass ? builder.tempColumn() : builder.output(mapping.output)));
        for (const [at, encoding] of encodings.entries()) {
          if (isOutOfFold) {
            const outOfFold = outOfFoldEncoding(encoding, encoding.outsideFold as Targets[], params.smoothing);
            addEncoder(builder, asLookUp, input, shares[at], outOfFold);
          } else {
            addEncoder(builder, { ...params, targetType: 'binary' }, input, shares[at], encoding);
          }
        }
        if (isMulticlass)
          builder.add('VectorAssembler', { inputCols: shares, outputCol: builder.output(mapping.output) });
      }
    },
    marksOutputsCategorical: true,
  },
} satisfies Adapters;
