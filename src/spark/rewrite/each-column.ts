// The stages that give one output column for each input column.
import type { ColumnsStep } from '../../pipeline/steps.ts';
import { UNKNOWN_LABEL } from '../../stages/categories/string-indexer.ts';
import type { InputAdapter } from '../../stages/kit/input-adapters.ts';
import type { Params } from '../../stages/kit/params.ts';
import { asString, sqlDouble, sqlName, sqlString } from './sql-text.ts';
import type { SparkStageBuilder } from './stage-builder.ts';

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
export interface ColumnMapping {
  readonly input: InputAdapter;
  readonly output: string;
  readonly position: number;
  readonly state: Params;
}

export function columnMappingsOf({ binding, record }: ColumnsStep): ColumnMapping[] {
  const states = record.state as Params[] | undefined;
  return binding.inputs.map((input, position) => {
    return { input, output: binding.outputs[position], position, state: states?.[position] ?? {} };
  });
}

/** The column holds doubles, but the fit saw a narrower type, whose values are spelt otherwise as labels. */
export function hasWidenedLabels({ kind, field }: InputAdapter): boolean {
  return kind === 'label' && field.type === 'double' && field.source?.labelType !== undefined;
}

/** The column's values, spelt as the fit spelt its labels. */
export function labelSql(input: InputAdapter): string {
  const column = sqlName(input.sources[0]);
  if (!hasWidenedLabels(input)) return asString(column);
  if (input.field.source?.labelType === 'float') return asString(`CAST(${column} AS FLOAT)`);
  return `if(${column} % 1 = 0, ${asString(`try_cast(${column} AS BIGINT)`)}, ${asString(column)})`;
}

/** The name of a column that Spark's stage can read in the inlet's place. */
export function inputOf(input: InputAdapter, builder: SparkStageBuilder): string {
  const {
    kind,
    sources: [name],
  } = input;
  if (hasWidenedLabels(input)) return builder.prepare(labelSql(input));
  if (kind === 'vector') return builder.vectorInput(name);
  return kind === 'number' ? builder.numberInput(name) : builder.input(name);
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

function addTogether(
  type: string,
  params: Params,
  mappings: ColumnMapping[],
  builder: SparkStageBuilder,
  read = inputOf,
): void {
  const inputs = mappings.map(({ input }) => read(input, builder));
  const outputs = mappings.map(({ output }) => builder.output(output));
  const isSingle = params.inputCol !== undefined || OF_ONE_COLUMN.includes(type);
  const states = mappings.map(({ state }) => state);
  builder.add(type, withColumns(params, inputs, outputs, isSingle), states);
}

function rewriteBuckets(
  { splits, splitsArray, ...params }: Params,
  mappings: ColumnMapping[],
  builder: SparkStageBuilder,
): void {
  const bounds = mappings.map(({ state, position }) => state.splits ?? splits ?? (splitsArray as unknown[])[position]);
  addTogether('Bucketizer', perColumn(params, 'splits', 'splitsArray', bounds), mappings, builder);
}

function rewriteBinarizer(params: Params, mappings: ColumnMapping[], builder: SparkStageBuilder): void {
  const thresholds = (params.thresholds as number[] | undefined) ?? mappings.map(() => params.threshold ?? 0);
  addTogether('Binarizer', perColumn(params, 'threshold', 'thresholds', thresholds), mappings, builder);
}

export function poolsLabels({ minCount, maxCategories }: Params): boolean {
  return minCount !== undefined || maxCategories !== undefined;
}

/** Without `keep`, pooled labels are first spelt as one, which the indexer then knows as its last. */
function rewriteIndexer(params: Params, mappings: ColumnMapping[], builder: SparkStageBuilder): void {
  if (!poolsLabels(params) || params.handleInvalid === 'keep') {
    addTogether('StringIndexer', params, mappings, builder);
    return;
  }
  for (const mapping of mappings) {
    const { labels, rare = [] } = mapping.state as { labels: string[]; rare?: string[] };
    let pooled = UNKNOWN_LABEL;
    while (labels.includes(pooled)) pooled += '_';
    const label = labelSql(mapping.input);
    const sql =
      rare.length > 0 ? `if(${label} IN (${rare.map(sqlString).join(', ')}), ${sqlString(pooled)}, ${label})` : label;
    const withPool = { ...mapping, state: { labels: [...labels, pooled] } };
    addTogether('StringIndexer', params, [withPool], builder, () => builder.prepare(sql));
  }
}

/** Nothing if Spark's Imputer can fill the column. */
function fillingSql({ input, state }: ColumnMapping, missingValue: number): string | undefined {
  const { surrogate, text } = state as { surrogate?: number; text?: string };
  const { type } = input.field;
  const column = sqlName(input.sources[0]);
  if (type === 'string') return `coalesce(${column}, ${sqlString(text ?? String(surrogate))})`;
  if (type !== 'boolean' && text === undefined) return undefined;
  const fill = type === 'boolean' ? String(surrogate !== 0) : `CAST(${sqlString(text as string)} AS BIGINT)`;
  return `if(${column} IS NULL OR CAST(${column} AS DOUBLE) = ${sqlDouble(missingValue)}, ${fill}, ${column})`;
}

function rewriteImputer(given: Params, mappings: ColumnMapping[], builder: SparkStageBuilder): void {
  // A fitted Imputer fills with its surrogates, whatever its strategy is called.
  const params = given.strategy === 'constant' ? { ...given, strategy: 'mean' } : given;
  const fillings = mappings.map((mapping) => fillingSql(mapping, params.missingValue as number));
  if (fillings.every((sql) => sql === undefined)) {
    addTogether('Imputer', params, mappings, builder);
    return;
  }
  for (const [at, sql] of fillings.entries()) {
    if (sql === undefined) addTogether('Imputer', params, [mappings[at]], builder);
    else builder.compute(mappings[at].output, sql);
  }
}

/** The labels of an input column are in the model, but need not be in the data that Spark is given. */
function withInputLabels(params: Params, { input: { field } }: ColumnMapping): Params {
  const isGiven = (params.labels as string[]).length > 0;
  return isGiven || !field.source ? params : { ...params, labels: field.categories?.labels ?? [] };
}

export function rewriteEachColumn(step: ColumnsStep, builder: SparkStageBuilder): void {
  const { type, params } = step.record;
  const mappings = columnMappingsOf(step);
  if (type === 'Bucketizer' || type === 'QuantileDiscretizer') rewriteBuckets(params, mappings, builder);
  else if (type === 'Binarizer') rewriteBinarizer(params, mappings, builder);
  else if (type === 'StringIndexer') rewriteIndexer(params, mappings, builder);
  else if (type === 'Imputer') rewriteImputer(params, mappings, builder);
  else if (type === 'StopWordsRemover') addTogether(type, { ...params, ...mappings[0].state }, mappings, builder);
  else if (!OF_ONE_COLUMN.includes(type)) addTogether(type, params, mappings, builder);
  else {
    for (const mapping of mappings) {
      addTogether(type, type === 'IndexToString' ? withInputLabels(params, mapping) : params, [mapping], builder);
    }
  }
}
