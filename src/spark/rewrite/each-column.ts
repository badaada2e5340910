// The stages that give one output column for each input column.
import type { ColumnsStep } from '../../pipeline/steps.ts';
import { UNKNOWN_LABEL } from '../../stages/categories/string-indexer.ts';
import type { InputAdapter } from '../../stages/kit/input-adapters.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { Draft } from './draft.ts';
import { asString, sqlDouble, sqlName, sqlString } from './sql-text.ts';

/** Spark's stage has no `inputCols`. */
export const OF_ONE_COLUMN = [
  'Tokenizer',
  'RegexTokenizer',
  'NGram',
  'HashingTF',
  'CountVectorizer',
  'Word2Vec',
  'IndexToString',
];

/** One input column of a step, with its output and what was learned of it. */
export interface Lane {
  readonly inlet: InputAdapter;
  readonly output: string;
  readonly position: number;
  readonly state: Params;
}

export function lanesOf({ binding, record }: ColumnsStep): Lane[] {
  const states = record.state as Params[] | undefined;
  return binding.inputs.map((inlet, position) => {
    return { inlet, output: binding.outputs[position], position, state: states?.[position] ?? {} };
  });
}

/** The column holds doubles, but the fit saw a narrower type, whose values are spelt otherwise as labels. */
export function hasWidenedLabels({ kind, field }: InputAdapter): boolean {
  return kind === 'label' && field.type === 'double' && field.source?.labelType !== undefined;
}

/** The column's values, spelt as the fit spelt its labels. */
export function labelSql(inlet: InputAdapter): string {
  const column = sqlName(inlet.sources[0]);
  if (!hasWidenedLabels(inlet)) return asString(column);
  if (inlet.field.source?.labelType === 'float') return asString(`CAST(${column} AS FLOAT)`);
  return `if(${column} % 1 = 0, ${asString(`try_cast(${column} AS BIGINT)`)}, ${asString(column)})`;
}

/** The name of a column that Spark's stage can read in the inlet's place. */
export function inputOf(inlet: InputAdapter, draft: Draft): string {
  const {
    kind,
    sources: [name],
  } = inlet;
  if (hasWidenedLabels(inlet)) return draft.prepare(labelSql(inlet));
  if (kind === 'vector') return draft.vectorInput(name);
  return kind === 'number' ? draft.numberInput(name) : draft.input(name);
}

/** The parameters with these columns in place of their own. */
export function withColumns(params: Params, inputs: string[], outputs: string[], isSingle: boolean): Params {
  const cleared = { ...params, inputCol: undefined, inputCols: undefined, outputCol: undefined, outputCols: undefined };
  if (isSingle) return { ...cleared, inputCol: inputs[0], outputCol: outputs[0] };
  return { ...cleared, inputCols: inputs, outputCols: outputs };
}

/** Spark ties the parameter for one value to `inputCol`, and the one for a list of them to `inputCols`. */
export function perColumn(params: Params, one: string, each: string, values: unknown[]): Params {
  const isSingle = params.inputCol !== undefined;
  return { ...params, [one]: isSingle ? values[0] : undefined, [each]: isSingle ? undefined : values };
}

function addTogether(type: string, params: Params, lanes: Lane[], draft: Draft, read = inputOf): void {
  const inputs = lanes.map(({ inlet }) => read(inlet, draft));
  const outputs = lanes.map(({ output }) => draft.output(output));
  const isSingle = params.inputCol !== undefined || OF_ONE_COLUMN.includes(type);
  const states = lanes.map(({ state }) => state);
  draft.add(type, withColumns(params, inputs, outputs, isSingle), states);
}

function rewriteBuckets({ splits, splitsArray, ...params }: Params, lanes: Lane[], draft: Draft): void {
  const bounds = lanes.map(({ state, position }) => state.splits ?? splits ?? (splitsArray as unknown[])[position]);
  addTogether('Bucketizer', perColumn(params, 'splits', 'splitsArray', bounds), lanes, draft);
}

function rewriteBinarizer(params: Params, lanes: Lane[], draft: Draft): void {
  const thresholds = (params.thresholds as number[] | undefined) ?? lanes.map(() => params.threshold ?? 0);
  addTogether('Binarizer', perColumn(params, 'threshold', 'thresholds', thresholds), lanes, draft);
}

export function poolsLabels({ minCount, maxCategories }: Params): boolean {
  return minCount !== undefined || maxCategories !== undefined;
}

/** Without `keep`, pooled labels are first spelt as one, which the indexer then knows as its last. */
function rewriteIndexer(params: Params, lanes: Lane[], draft: Draft): void {
  if (!poolsLabels(params) || params.handleInvalid === 'keep') {
    addTogether('StringIndexer', params, lanes, draft);
    return;
  }
  for (const lane of lanes) {
    const { labels, rare = [] } = lane.state as { labels: string[]; rare?: string[] };
    let pooled = UNKNOWN_LABEL;
    while (labels.includes(pooled)) pooled += '_';
    const label = labelSql(lane.inlet);
    const sql =
      rare.length > 0 ? `if(${label} IN (${rare.map(sqlString).join(', ')}), ${sqlString(pooled)}, ${label})` : label;
    const withPool = { ...lane, state: { labels: [...labels, pooled] } };
    addTogether('StringIndexer', params, [withPool], draft, () => draft.prepare(sql));
  }
}

/** Nothing if Spark's Imputer can fill the column. */
function fillingSql({ inlet, state }: Lane, missingValue: number): string | undefined {
  const { surrogate, text } = state as { surrogate?: number; text?: string };
  const { type } = inlet.field;
  const column = sqlName(inlet.sources[0]);
  if (type === 'string') return `coalesce(${column}, ${sqlString(text ?? String(surrogate))})`;
  if (type !== 'boolean' && text === undefined) return undefined;
  const fill = type === 'boolean' ? String(surrogate !== 0) : `CAST(${sqlString(text as string)} AS BIGINT)`;
  return `if(${column} IS NULL OR CAST(${column} AS DOUBLE) = ${sqlDouble(missingValue)}, ${fill}, ${column})`;
}

function rewriteImputer(given: Params, lanes: Lane[], draft: Draft): void {
  // A fitted Imputer fills with its surrogates, whatever its strategy is called.
  const params = given.strategy === 'constant' ? { ...given, strategy: 'mean' } : given;
  const fillings = lanes.map((lane) => fillingSql(lane, params.missingValue as number));
  if (fillings.every((sql) => sql === undefined)) {
    addTogether('Imputer', params, lanes, draft);
    return;
  }
  for (const [at, sql] of fillings.entries()) {
    if (sql === undefined) addTogether('Imputer', params, [lanes[at]], draft);
    else draft.compute(lanes[at].output, sql);
  }
}

/** The labels of an input column are in the model, but need not be in the data that Spark is given. */
function withInputLabels(params: Params, { inlet: { field } }: Lane): Params {
  const isGiven = (params.labels as string[]).length > 0;
  return isGiven || !field.source ? params : { ...params, labels: field.categories?.labels ?? [] };
}

export function rewriteEachColumn(step: ColumnsStep, draft: Draft): void {
  const { type, params } = step.record;
  const lanes = lanesOf(step);
  if (type === 'Bucketizer' || type === 'QuantileDiscretizer') rewriteBuckets(params, lanes, draft);
  else if (type === 'Binarizer') rewriteBinarizer(params, lanes, draft);
  else if (type === 'StringIndexer') rewriteIndexer(params, lanes, draft);
  else if (type === 'Imputer') rewriteImputer(params, lanes, draft);
  else if (type === 'StopWordsRemover') addTogether(type, { ...params, ...lanes[0].state }, lanes, draft);
  else if (!OF_ONE_COLUMN.includes(type)) addTogether(type, params, lanes, draft);
  else {
    for (const lane of lanes) {
      addTogether(type, type === 'IndexToString' ? withInputLabels(params, lane) : params, [lane], draft);
    }
  }
}
