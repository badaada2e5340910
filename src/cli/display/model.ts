// What `inspect` shows of a model.

import type { Json } from '../../codecs.ts';
import { counted } from '../../errors.ts';
import { formatVersionOf, stageJson } from '../../pipeline/model/model-file.ts';
import { schemaOfTraining } from '../../pipeline/model/training-schema.ts';
import type { Model } from '../../pipeline/pipeline.ts';
import { bindSteps, inputNamesOf, type Step, schemaAfter } from '../../pipeline/steps.ts';
import { defaultOf } from '../../stages/kit/params.ts';
import type { SummaryTable } from '../../stages/kit/stage.ts';
import { requireStage } from '../../stages/registry.ts';
import { namesOf, type Schema } from '../../table/schema.ts';
import { columnJson, columnLines } from './columns.ts';
import { bar, tableLines, wrapped } from './table.ts';

const BAR_WIDTH = 16;
const MAX_NAMES = 20;
const LONGEST_PARAM = 300;
const INDENT = '   ';

export interface ModelView {
  readonly formatVersion: number;
  readonly requiredColumns: Schema;
  readonly steps: readonly Step[];
  readonly columns: Schema;
}

export async function viewOf(model: Model): Promise<ModelView> {
  const { input, stages } = model;
  const schema = schemaOfTraining(input);
  const steps = await bindSteps(stages, schema, (error) => error);
  const read = new Set(steps.flatMap(inputNamesOf));
  return {
    formatVersion: formatVersionOf(model),
    requiredColumns: schema.filter(({ name }) => read.has(name)),
    steps,
    columns: schemaAfter(steps, schema),
  };
}

function summaryTablesOf(step: Step): SummaryTable[] {
  return step.kind === 'columns' ? (step.stage.summaryTables?.(step.context, step.record.state) ?? []) : [];
}

export function modelJson({ formatVersion, requiredColumns, steps, columns }: ModelView): Json {
  const stages = steps.map((step) => {
    const { type, params } = stageJson(step.record);
    const learned = summaryTablesOf(step).map(({ title, columns: header, rows }) => ({ title, columns: header, rows }));
    return { type, params, reads: inputNamesOf(step), writes: namesOf(step.outputFields), learned };
  });
  return {
    formatVersion,
    inputColumns: requiredColumns.map(columnJson),
    stages,
    columns: columns.map(columnJson),
  };
}

/** Merges a stage's per-column tables into one, if they have the same header and no title. */
function mergeAlike(summaries: readonly SummaryTable[]): SummaryTable[] {
  const [first] = summaries;
  const isAlike = summaries.every(
    ({ title, columns }) => title === undefined && String(columns) === String(first.columns),
  );
  return first && isAlike ? [{ ...first, rows: summaries.flatMap(({ rows }) => rows) }] : [...summaries];
}

/** Adds a column of bars, if there is anything to draw. */
function withBars(table: SummaryTable): SummaryTable {
  const { columns, rows, bars } = table;
  if (bars === undefined) return table;
  const measured = columns.indexOf(bars);
  const sizes = rows.map((row) => Math.abs(Number(row[measured])));
  const largest = sizes.filter(Number.isFinite).reduce((most, size) => Math.max(most, size), 0);
  if (largest === 0) return table;
  return { columns: [...columns, ''], rows: rows.map((row, at) => [...row, bar(sizes[at] / largest, BAR_WIDTH)]) };
}

function summaryTableLines(table: SummaryTable, mostRows: number): string[] {
  const { columns, rows } = withBars({ ...table, rows: table.rows.slice(0, mostRows) });
  const title = table.title === undefined ? [] : wrapped(table.title, INDENT);
  const hidden = table.rows.length - rows.length;
  const more = hidden > 0 ? [`${INDENT}… and ${counted(hidden, 'more row')}; --rows shows more`] : [];
  return ['', ...title, ...tableLines(columns, rows, INDENT), ...more];
}

function listed(names: readonly string[]): string {
  const more = names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '';
  return names.slice(0, MAX_NAMES).join(', ') + more;
}

/** The parameters that differ from their defaults, other than those that name columns. */
function nonDefaultParams({ record }: Step): string[] {
  const specs = requireStage(record.type).params;
  const lines: string[] = [];
  for (const [name, value] of Object.entries(stageJson(record).params as Record<string, Json>)) {
    const json = JSON.stringify(value);
    if (/Cols?$/.test(name) || json === JSON.stringify(defaultOf(specs[name]))) continue;
    const shown = typeof value === 'string' ? value : json;
    lines.push(`${name}: ${shown.slice(0, LONGEST_PARAM)}`);
  }
  return lines;
}

function stepLines(step: Step, mostRows: number): string[] {
  const params = nonDefaultParams(step);
  return [
    '',
    `${step.record.number}. ${step.record.type}`,
    ...wrapped(`${listed([...new Set(inputNamesOf(step))])} → ${listed(namesOf(step.outputFields))}`, INDENT),
    ...(params.length > 0 ? wrapped(params.join(', ').replace(/\s+/g, ' '), INDENT) : []),
    ...mergeAlike(summaryTablesOf(step)).flatMap((table) => summaryTableLines(table, mostRows)),
  ];
}

export function modelLines({ requiredColumns, steps, columns }: ModelView, mostRows: number): string[] {
  const made = columns.filter((field) => field.source === undefined);
  return [
    `A model of ${counted(steps.length, 'stage')}. It needs:`,
    ...columnLines(requiredColumns, INDENT),
    ...steps.flatMap((step) => stepLines(step, mostRows)),
    '',
    'It makes:',
    ...columnLines(made, INDENT),
  ];
}
