// Makes a model of a fitted run: its stages, and the schema of the input columns that they read.

import { type ColumnUse, trainingColumnOf } from '../pipeline/model/training-schema.ts';
import type { Model } from '../pipeline/pipeline.ts';
import { inputNamesOf, type Step } from '../pipeline/steps.ts';
import type { Run } from './run.ts';

function readAsNumbers(step: Step): string[] {
  const adapters = step.kind === 'columns' ? step.binding.inputs : [];
  return adapters.filter(({ kind }) => kind === 'number' || kind === 'vector').flatMap(({ sources }) => sources);
}

/** The input columns that some stage works on, rather than a column of that name that an earlier stage made. */
function usedColumns({ steps }: Run): Map<string, ColumnUse> {
  const made = new Set<string>();
  const used = new Map<string, ColumnUse>();
  for (const step of steps) {
    for (const name of inputNamesOf(step)) {
      if (!made.has(name) && !used.has(name)) used.set(name, 'as it is');
    }
    for (const name of readAsNumbers(step)) {
      if (!made.has(name)) used.set(name, 'as numbers');
    }
    for (const { name } of step.outputFields) made.add(name);
  }
  return used;
}

/** The run must be fitted. */
export function modelOf(run: Run): Model {
  const { schema, options, source } = run.input;
  const used = usedColumns(run);
  // A statement may say `*`, so it can only be checked against all the columns.
  const listsAll = run.steps.some((step) => step.kind === 'table');
  const listed = schema.filter(({ name }) => listsAll || used.has(name));
  return {
    input: {
      columns: listed.map((field) => trainingColumnOf(field, used.get(field.name) ?? 'none')),
      nulls: options.nulls.length > 0 ? [...options.nulls] : undefined,
      header: options.header === false ? false : undefined,
      ...source.detected,
    },
    stages: run.steps.map(({ record }) => record),
  };
}
