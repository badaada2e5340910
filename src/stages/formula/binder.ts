// Binds RFormula to a schema. Its inputs are the columns of its terms and then, if it makes a label, the response.

import { text } from '../../codecs.ts';
import { quote, UsageError } from '../../errors.ts';
import type { LabelTable } from '../../table/label-table.ts';
import { findField, hasField, isNumeric, requireField, type Schema } from '../../table/schema.ts';
import { type ColumnBinder, requireFreeNames } from '../kit/column-binder.ts';
import { adaptInput, type InputAdapter } from '../kit/input-adapters.ts';
import { type Params, withDefault } from '../kit/params.ts';
import { columnsOf, formulaText, resolveFormula } from './resolve.ts';

/** The labels of each text column, and of the response if it is indexed. */
export interface FormulaLabels {
  readonly indexed: { column: string; labels: LabelTable }[];
  readonly responseLabels?: LabelTable;
}

/** Undefined if new data has no response, or if the table already has its label. */
function responseInput(
  name: string | undefined,
  params: Params,
  schema: Schema,
  state?: FormulaLabels,
): InputAdapter | undefined {
  const response = name === undefined ? undefined : findField(schema, name);
  if (!response) return undefined;
  const isIndexed = state ? state.responseLabels !== undefined : response.type === 'string' || params.forceIndexLabel;
  const labelCol = params.labelCol as string;
  if (!hasField(schema, labelCol)) return adaptInput(response, [isIndexed ? 'label' : 'number'], 'formula');
  if (!isIndexed && isNumeric(requireField(schema, labelCol).type)) return undefined;
  throw new UsageError(`there already is a column ${quote(labelCol)}`, 'give labelCol another name', ['labelCol']);
}

export const formulaBinder: ColumnBinder = {
  params: {
    featuresCol: withDefault(text, 'features', 'The vector column to write.'),
    labelCol: withDefault(
      text,
      'label',
      'The column to write the response to. A number column of this name is left as it is.',
    ),
  },

  resolve: (params, schema) => ({ ...params, formula: formulaText(resolveFormula(params.formula as string, schema)) }),

  bind(params, schema, learned) {
    const state = learned as FormulaLabels | undefined;
    const formula = resolveFormula(params.formula as string);
    const indexed = new Set(state?.indexed.map(({ column }) => column));
    const inputs = columnsOf(formula).map((name) => {
      const field = requireField(schema, name, 'formula');
      const isText = state ? indexed.has(name) : field.type === 'string';
      return adaptInput(field, isText ? ['label'] : ['number', 'vector'], 'formula');
    });
    const response = responseInput(formula.response, params, schema, state);
    const outputs = [params.featuresCol as string, ...(response ? [params.labelCol as string] : [])];
    requireFreeNames(outputs, [], schema, 'featuresCol');
    return { inputs: response ? [...inputs, response] : inputs, outputs };
  },
};
