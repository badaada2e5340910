import { checked, double, maybe, object, oneOf, text } from '../../codecs.ts';
import { DataError, quote, UsageError } from '../../errors.ts';
import { quantilesOf, type WeightedValues } from '../../math/quantiles.ts';
import { fillMissing } from '../../runtime/kernels/columns.ts';
import { fillBlock } from '../../runtime/kernels/number-blocks.ts';
import type { Resources } from '../../runtime/resources.ts';
import {
  asNumbers,
  type Column,
  type DictionaryColumn,
  int32Halves,
  isNull,
  type LongColumn,
  longColumn,
  type NumberColumn,
  numberColumn,
} from '../../table/columns.ts';
import { concatColumns } from '../../table/concat.ts';
import { asLeanDictionary, asTextKeepingCodes, knownCodes } from '../../table/dictionary.ts';
import { findLabels, labelTableOf } from '../../table/label-table.ts';
import { NumberForm, NumberParser, parseLong } from '../../table/parse-number.ts';
import type { DataType, Field } from '../../table/schema.ts';
import { asText, encodeUtf8, TextBuilder, textFromStrings } from '../../table/text.ts';
import { decimalScaleOf, roundedForField } from '../kit/decimal-inputs.ts';
import { type ColumnContext, defineColumnStage } from '../kit/define-column.ts';
import { beyondSpark, optional, withDefault } from '../kit/params.ts';
import { type FitPlan, fitByAggregate, fixedState } from '../kit/stage.ts';
import { distribution, sumOfPresent } from '../statistics/distribution.ts';
import { textMode } from '../statistics/text-mode.ts';

/** A column's fill value, in one of the two keys. `text` also holds a whole number that a double would round. */
interface Fill {
  readonly surrogate?: number;
  readonly text?: string;
}

interface ImputerParams {
  readonly strategy: 'mean' | 'median' | 'mode' | 'constant';
  readonly missingValue: number;
  readonly relativeError: number;
  readonly fillValue: string | undefined;
}

function nothingToLearn({ name }: Field): DataError {
  return new DataError(
    `column ${quote(name)} has only missing values`,
    'leave it out, or use strategy "constant" with a fillValue',
  );
}

function smallestCommonest({ values, weights }: WeightedValues): number {
  let best = 0;
  for (let at = 1; at < values.length; at++) {
    if (weights[at] > weights[best]) best = at;
  }
  return values[best];
}

function constantFill(fillValue: string, { name, type }: Field): Fill {
  if (type === 'string') return { text: fillValue };
  if (type === 'boolean' && /^(true|false)$/i.test(fillValue)) return { surrogate: /true/i.test(fillValue) ? 1 : 0 };
  const bytes = encodeUtf8(fillValue);
  const parser = new NumberParser();
  const form = type === 'boolean' ? NumberForm.None : parser.parse(bytes, 0, bytes.length);
  if (form === NumberForm.LongInteger && type === 'long' && parseLong(bytes, 0, bytes.length) !== undefined)
    return { text: fillValue };
  const isRounded = (type === 'int' || type === 'long') && castTo(type, parser.value) !== parser.value;
  if (form !== NumberForm.None && !isRounded) return { surrogate: parser.value };
  const hint = `give a value of that type, or read the column as another with --types`;
  throw new UsageError(`fillValue ${quote(fillValue)} does not fit column ${quote(name)}, of type ${type}`, hint, [
    'fillValue',
  ]);
}

function planFill({ params, input }: ColumnContext<ImputerParams>): FitPlan<Column, Fill> {
  const { strategy, missingValue } = params;
  if (params.fillValue !== undefined) return fixedState(constantFill(params.fillValue, input));
  if (input.type === 'string') {
    return fitByAggregate(textMode, (mode) => {
      if (mode === undefined) throw nothingToLearn(input);
      return { text: mode };
    });
  }
  function learnedFill(surrogate: number, resources: Resources): Fill {
    if (!Number.isFinite(surrogate)) {
      const problem = `holds infinite values, so its ${strategy} is ${surrogate}, and missing values are filled with that`;
      resources.warn(`column ${quote(input.name)} ${problem}; replace them first, as with missingValue .inf`);
    }
    return { surrogate };
  }
  if (strategy === 'mean') {
    return fitByAggregate(sumOfPresent(missingValue), ({ sum, count }, resources) => {
      if (count === 0) throw nothingToLearn(input);
      return learnedFill(sum / count, resources);
    });
  }
  return fitByAggregate(
    distribution(strategy === 'mode' ? 0 : params.relativeError, missingValue),
    (tally, resources) => {
      if (tally.values.length === 0) throw nothingToLearn(input);
      return learnedFill(strategy === 'mode' ? smallestCommonest(tally) : quantilesOf(tally, [0.5])[0], resources);
    },
  );
}

/** The column keeps its type, as in Spark, so a mean of whole numbers loses its fraction. */
function castTo(type: DataType, value: number): number {
  if (type === 'float') return Math.fround(value);
  if (type === 'double') return value;
  const limit = type === 'long' ? 2 ** 63 : 2 ** 31;
  return Math.max(-limit, Math.min(limit - 1, Math.trunc(value))) + 0;
}

function numberToFill({ params, input }: ColumnContext<ImputerParams>, fill: Fill): number {
  const exact = castTo(input.type, fill.surrogate ?? Number(fill.text));
  return params.strategy === 'constant' ? exact : roundedForField(exact, input);
}

function fillNumbers({ values, nulls }: NumberColumn, missingValue: number, fill: number): NumberColumn {
  return numberColumn(fillMissing(values, nulls, missingValue, fill));
}

function fillLongs(column: LongColumn, missingValue: number, { surrogate = 0, text }: Fill): LongColumn {
  const { nulls } = column;
  const matchesNoValue = Number.isNaN(missingValue);
  if (!nulls && matchesNoValue) return longColumn(column.values);
  const whole = BigInt(text ?? castTo('long', surrogate || 0));
  const fill = whole === 2n ** 63n ? whole - 1n : whole;
  const filled = column.values.slice();
  const halves = int32Halves(filled);
  const [low, high] = int32Halves(BigInt64Array.of(fill));
  const rounded = matchesNoValue ? undefined : asNumbers(column).values;
  for (let row = 0; row < filled.length; row++) {
    if (!isNull(column, row) && rounded?.[row] !== missingValue) continue;
    halves[2 * row] = low;
    halves[2 * row + 1] = high;
  }
  return longColumn(filled);
}

function withCodeForNulls(codes: Int32Array, fillCode: number): Int32Array {
  const filled = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) filled[row] = codes[row] < 0 ? fillCode : codes[row];
  return filled;
}

function fillCodes(column: DictionaryColumn, fill: string): DictionaryColumn {
  const { codes, dictionary, length } = asLeanDictionary(column);
  const known = findLabels(labelTableOf([fill]), dictionary).indexOf(0);
  const fillCode = known >= 0 ? known : dictionary.length;
  const entries = known >= 0 ? dictionary : asText(concatColumns([dictionary, textFromStrings([fill])]));
  return { kind: 'coded', length, nulls: null, codes: withCodeForNulls(codes, fillCode), dictionary: entries };
}

function fillText(column: Column, fill: string): Column {
  const cells = asText(column);
  if (!cells.nulls) return cells;
  const coded = knownCodes(column);
  // The result is plain text in any case, since Parquet output picks its encoding by the column's kind.
  if (coded) return asTextKeepingCodes(fillCodes(coded, fill));
  const builder = new TextBuilder(cells.length);
  for (let row = 0; row < cells.length; row++) {
    if (isNull(cells, row)) builder.add(fill);
    else builder.addRow(cells, row);
  }
  return builder.finish();
}

export const imputer = defineColumnStage({
  name: 'Imputer',
  summary: 'Fill missing values with the mean, the median, the commonest value or a constant.',
  example: {
    data: 'id,mass\n1,3.5\n2,\n3,4.5',
    params: { inputCol: 'mass', outputCol: 'mass_filled' },
  },
  accepts: ({ strategy }) =>
    strategy === 'mode' || strategy === 'constant' ? ['long', 'text', 'number'] : ['long', 'number'],
  params: {
    strategy: withDefault(
      oneOf('mean', 'median', 'mode', 'constant'),
      'mean',
      'What to fill with. `mode` and `constant` also fill text. A column of whole numbers stays whole.',
    ),
    missingValue: withDefault(double(), Number.NaN, 'The number that stands for a missing value. A null always does.'),
    relativeError: withDefault(double({ min: 0, max: 1 }), 0.001, "How far the median's rank may be off; 0 is exact."),
    fillValue: beyondSpark(optional(text, 'The value for strategy `constant`.')),
  },
  state: checked(object({ surrogate: maybe(double()), text: maybe(text) }), (fill) => {
    return (fill.surrogate === undefined) === (fill.text === undefined)
      ? 'must have either surrogate or text'
      : undefined;
  }),

  check({ strategy, fillValue }) {
    if ((strategy === 'constant') === (fillValue !== undefined)) return;
    throw new UsageError('strategy "constant" and fillValue go together', 'give both, or neither', ['strategy']);
  },

  schema({ params, input }, fill) {
    const { name, type } = input;
    if (type === 'boolean' && (params.strategy === 'mean' || params.strategy === 'median')) {
      throw new UsageError(
        `column ${quote(name)} is of type boolean, which has no ${params.strategy}`,
        'use strategy "mode"',
      );
    }
    const holdsText = fill?.text !== undefined && !/^[+-]?\d+$/.test(fill.text);
    if (holdsText && type !== 'string') {
      throw new UsageError(
        `column ${quote(name)} is of type ${type}, but the fit saw text`,
        `give --types ${name}=string`,
      );
    }
    const keepsDecimal = params.strategy !== 'constant' && decimalScaleOf(input) !== undefined;
    return keepsDecimal ? { type, decimalType: input.source?.sqlType } : { type };
  },

  fit: planFill,

  transform(context, fill) {
    const { missingValue } = context.params;
    const number = numberToFill(context, fill);
    return (column) => {
      if (column.kind === 'long') return fillLongs(column, missingValue, fill);
      if (column.kind === 'number') return fillNumbers(column, missingValue, number);
      return fillText(column, fill.text ?? String(fill.surrogate));
    };
  },

  transformBlock(contexts, fills) {
    const numbers = Float64Array.from(contexts, (context, position) => numberToFill(context, fills[position]));
    return (block) => fillBlock(block, contexts[0].params.missingValue, numbers);
  },

  summaryTables: ({ input }, fill) => [
    { columns: ['column', 'filled with'], rows: [[input.name, fill.text ?? fill.surrogate ?? null]] },
  ],
});
