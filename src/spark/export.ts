// Writes a model as a folder that Spark's PipelineModel.load opens.

import { printable, quote, UsageError } from '../errors.ts';
import { schemaOfTraining } from '../pipeline/model/training-schema.ts';
import { type Model, titleOf } from '../pipeline/pipeline.ts';
import { bindSteps } from '../pipeline/steps.ts';
import { namesOf, type Schema } from '../table/schema.ts';
import { OutputFolder } from './output-folder.ts';
import { Rewriter } from './rewrite/rewriter.ts';
import { needOfSpark4, type SparkVersion } from './rewrite/spark-versions.ts';
import type { SparkStage } from './rewrite/stage-builder.ts';
import { pipelineOf, writeSavedStage } from './saved/folder.ts';
import { stageToSave } from './saved/stages.ts';

const SAVED_PARTS = ['metadata', 'stages', 'data', 'pipelineModel'];

export interface Exported {
  readonly stageCount: number;
  /** What whoever loads the export must know. */
  readonly notices: readonly string[];
}

const MAX_NAMES_SHOWN = 8;

function noticesFor(stages: readonly SparkStage[], schema: Schema, version: SparkVersion): string[] {
  if (version === '4') {
    const need = stages.map(needOfSpark4).find(Boolean);
    return need ? [`it needs Spark 4 for ${need}; for an older cluster, try --spark-version 3.5`] : [];
  }
  if (!stages.some(({ type }) => type === 'SQLTransformer')) return [];
  const names = namesOf(schema).slice(0, MAX_NAMES_SHOWN).map(printable);
  if (schema.length > MAX_NAMES_SHOWN) names.push('…');
  return [
    `of the input, Spark may keep only ${names.join(', ')}; to keep others, such as a label, list all with --columns`,
    'set spark.sql.ansi.enabled=true there, or SQL that is an error here may give a null or a wrapped number',
  ];
}

export interface ExportOptions {
  readonly sparkVersion: SparkVersion;
  /** The columns of the table in Spark, in order. A model knows only those that its stages need. */
  readonly columns?: readonly string[];
}

function schemaWith(columns: readonly string[], known: Schema): Schema {
  const lacking = known.find(({ name }) => !columns.includes(name));
  if (lacking) throw new UsageError(`--columns lacks ${quote(lacking.name)}, which the model reads`);
  return [...new Set(columns)].map((name) => known.find((field) => field.name === name) ?? { name, type: 'string' });
}

export async function exportModel({ input, stages }: Model, path: string, options: ExportOptions): Promise<Exported> {
  const { sparkVersion: version, columns } = options;
  const schema = columns ? schemaWith(columns, schemaOfTraining(input)) : schemaOfTraining(input);
  const steps = await bindSteps(stages, schema, (error, record) => error.at(titleOf(record)));
  const plain = new Rewriter(schema, version).stagesFor(steps);
  const folder = new OutputFolder(path, (entry) => SAVED_PARTS.includes(entry));
  writeSavedStage(folder.tempPath, pipelineOf('PipelineModel', plain.map(stageToSave)), version);
  folder.commit();
  return { stageCount: plain.length, notices: noticesFor(plain, schema, version) };
}
