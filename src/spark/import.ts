// Converts a folder that Spark saved into the text of a model or, if it is not fitted, of a spec.

import type { Json } from '../codecs.ts';
import { UsageError } from '../errors.ts';
import { modelText, parseModel, stageJson } from '../pipeline/model/model-file.ts';
import { type StageRecord, titleOf } from '../pipeline/pipeline.ts';
import { yamlValue } from '../profile/yaml-text.ts';
import { defaultOf, type Params } from '../stages/kit/params.ts';
import { requireStage } from '../stages/registry.ts';
import type { DataType } from '../table/schema.ts';
import { adapterOf } from './adapters/table.ts';
import { assumedInput } from './assumed-input.ts';
import { flattenedStages, readSavedStage, type SavedStage, shortName } from './saved/folder.ts';
import { isEstimator, recordOfSaved, stageOfClass } from './saved/stages.ts';

export interface ImportOptions {
  readonly featuresOnly?: boolean;
  readonly types?: ReadonlyMap<string, DataType>;
}

export interface Imported {
  readonly kind: 'model' | 'spec';
  readonly text: string;
  readonly stageCount: number;
  /** The classes of the stages that `featuresOnly` left out. */
  readonly leftOut: string[];
  /** Spark 3 saved a statement, which was most likely written for ANSI mode off. */
  readonly hasSpark3Sql: boolean;
}

function featureStages(stages: SavedStage[], featuresOnly: boolean): SavedStage[] {
  const end = stages.findIndex((saved) => !stageOfClass(saved));
  if (end < 0) return stages;
  if (featuresOnly && end > 0) return stages.slice(0, end);
  const hint = end > 0 ? 'give --features-only to import the stages before it' : 'no feature stage comes before it';
  throw new UsageError(`stage ${end + 1} is ${stages[end].className}, which is not a feature stage`, hint);
}

function withStateFromParams(record: StageRecord): StageRecord {
  return { ...record, ...adapterOf(record.type).stateFromParams?.(record.params) };
}

async function modelOfRecords(records: StageRecord[], folder: string, { types }: ImportOptions): Promise<string> {
  const stages = records.map(withStateFromParams);
  const given = [...(types ?? [])].map(([name, type]) => ({ name, type }));
  const text = modelText({ input: { columns: await assumedInput(stages, given) }, stages });
  // Reading it back checks what was learned as strictly as any later use will.
  await parseModel(text, folder);
  return text;
}

/** A pipeline that is not yet fitted may hold stages that are. A spec has parameters for what some of them learn. */
function stateAsParams(record: StageRecord): Params {
  const { type, state } = record;
  if (state === undefined) return {};
  const params = adapterOf(type).stateAsParams?.(state);
  if (params) return params;
  const message = `${titleOf(record)} is fitted but its pipeline is not, and a spec cannot hold what it learned`;
  throw new UsageError(message, 'fit the pipeline in Spark, and import the PipelineModel');
}

function specLines(record: StageRecord): string[] {
  const specs = requireStage(record.type).params;
  const { params } = stageJson({ ...record, params: { ...record.params, ...stateAsParams(record) }, state: undefined });
  const chosen = Object.entries(params as Record<string, Json>).filter(([name, value]) => {
    return JSON.stringify(value) !== JSON.stringify(defaultOf(specs[name]));
  });
  return [`  - type: ${record.type}`, ...chosen.map(([name, value]) => `    ${name}: ${yamlValue(value, '      ')}`)];
}

function specOfRecords(records: StageRecord[], { types }: ImportOptions): string {
  const input = types?.size ? ['input:', `  types: ${yamlValue(Object.fromEntries(types))}`] : [];
  const stages = records.length > 0 ? ['stages:', ...records.flatMap(specLines)] : ['stages: []'];
  return `${[...input, ...stages].join('\n')}\n`;
}

export async function importSaved(folder: string, options: ImportOptions = {}): Promise<Imported> {
  const root = await readSavedStage(folder);
  const all = await flattenedStages(root);
  try {
    const stages = featureStages(all, options.featuresOnly ?? false);
    const records: StageRecord[] = [];
    for (const saved of stages) records.push(await recordOfSaved(saved, records.length + 1));
    const kind = shortName(root.className) === 'Pipeline' || stages.some(isEstimator) ? 'spec' : 'model';
    const text = kind === 'spec' ? specOfRecords(records, options) : await modelOfRecords(records, folder, options);
    const leftOut = all.slice(stages.length).map(({ className }) => shortName(className));
    const hasSpark3Sql = stages.some(
      (saved) => saved.majorVersion < 4 && shortName(saved.className) === 'SQLTransformer',
    );
    return { kind, text, stageCount: records.length, leftOut, hasSpark3Sql };
  } catch (error) {
    throw error instanceof UsageError && /^stage \d/.test(error.message) ? error.at(folder) : error;
  }
}
