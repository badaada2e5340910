// The Spark adapter of RFormula.
import { namesOf } from '../../table/schema.ts';
import { asIs, requirePlainColumns } from '../rewrite/named-columns.ts';
import type { Adapters } from './adapter.ts';
import { fitAsIs } from './fit.ts';
import { formulaLayout } from './formula-layout.ts';

export const FORMULA_ADAPTERS = {
  RFormula: {
    layout: formulaLayout,
    fit: fitAsIs,
    rewrite: asIs,
    // Spark's RFormula fails on a dot in any column of the table, used or not.
    checkColumns: (step) => requirePlainColumns(step, namesOf(step.outputSchema)),
    needsVectorSizes: ({ handleInvalid }) => handleInvalid === 'keep',
    labelsOf: ({ indexed }, _params, name) => indexed.find(({ column }) => column === name)?.labels,
  },
} satisfies Adapters;
