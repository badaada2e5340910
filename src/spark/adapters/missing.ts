// The Spark adapters of Imputer and MissingIndicator. SQL fills the text and boolean columns, which Spark's Imputer refuses.
import { double } from '../../codecs.ts';
import { commonestOf } from '../../stages/statistics/text-mode.ts';
import { addColumnStage, type ColumnMapping, columnMappingsOf } from '../rewrite/each-column.ts';
import { asDouble, sqlDouble, sqlName, sqlString } from '../rewrite/sql-text.ts';
import { cell, inputsOf, leaf, oneRow } from '../saved/layout.ts';
import type { Adapters, FitRequest } from './adapter.ts';
import { countLabels, finishFit, fitColumns } from './fit.ts';

export interface Fill {
  readonly surrogate?: number;
  readonly text?: string;
}

/** Undefined if Spark's Imputer can fill the column. */
function fillSql({ input }: ColumnMapping, fill: Fill, missingValue: number): string | undefined {
  const { type } = input.field;
  const column = sqlName(input.sources[0]);
  if (type === 'string') return `coalesce(${column}, ${sqlString(fill.text ?? String(fill.surrogate))})`;
  if (type !== 'boolean' && fill.text === undefined) return undefined;
  const value = type === 'boolean' ? String(fill.surrogate !== 0) : `CAST(${sqlString(fill.text as string)} AS BIGINT)`;
  return `if(${column} IS NULL OR CAST(${column} AS DOUBLE) = ${sqlDouble(missingValue)}, ${value}, ${column})`;
}

async function fitTextMode(request: FitRequest, mapping: ColumnMapping): Promise<Fill> {
  return finishFit(request, mapping, commonestOf(await countLabels(request, mapping)));
}

export const MISSING_VALUE_ADAPTERS = {
  Imputer: {
    layout: {
      read: ([row], params) => inputsOf(params).map((name) => ({ surrogate: cell(row, name, double()) })),
      write(states, params) {
        const surrogates = new Map(inputsOf(params).map((name, at) => [name, states[at].surrogate as number]));
        return oneRow([...surrogates].map(([name, surrogate]) => [name, leaf('double'), surrogate]));
      },
    },
    async fit(request) {
      const states: Fill[] = [];
      const numeric: ColumnMapping[] = [];
      for (const mapping of columnMappingsOf(request.step)) {
        if (mapping.input.kind === 'text') states[mapping.position] = await fitTextMode(request, mapping);
        else numeric.push(mapping);
      }
      if (numeric.length === 0) return states;
      const { state } = await fitColumns(request, numeric);
      for (const [at, { position }] of numeric.entries()) states[position] = (state as Fill[])[at];
      return states;
    },
    rewrite(step, builder) {
      const { type, params: given, state } = step.record;
      // Spark has no `constant`, but a fitted Imputer fills with its surrogates whatever its strategy is called.
      const params = given.strategy === 'constant' ? { ...given, strategy: 'mean' } : given;
      const mappings = columnMappingsOf(step);
      const fills = mappings.map((mapping, at) => fillSql(mapping, state[at], params.missingValue));
      if (fills.every((sql) => sql === undefined)) {
        addColumnStage(builder, { type, params, state }, mappings);
        return;
      }
      for (const [at, sql] of fills.entries()) {
        if (sql === undefined) addColumnStage(builder, { type, params, state: [state[at]] }, [mappings[at]]);
        else builder.compute(mappings[at].output, sql);
      }
    },
  },
  MissingIndicator: {
    rewrite(step, builder) {
      const missingValue = sqlDouble(step.record.params.missingValue);
      for (const { input, output } of columnMappingsOf(step)) {
        const column = sqlName(input.sources[0]);
        const number = asDouble(column);
        const isMissingNumber = input.kind === 'number' ? ` OR isnan(${number}) OR ${number} = ${missingValue}` : '';
        builder.compute(output, `if(${column} IS NULL${isMissingNumber}, 1D, 0D)`);
      }
    },
  },
} satisfies Adapters;
