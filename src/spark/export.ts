// Writes a model as a folder that Spark's PipelineModel.load opens.

import { schemaOfTraining } from '../pipeline/model/training-schema.ts';
import { type Model, titleOf } from '../pipeline/pipeline.ts';
import { bindSteps } from '../pipeline/steps.ts';
import { OutputFolder } from './output-folder.ts';
import { Rewriter } from './rewrite/rewriter.ts';
import { pipelineOf, writeSavedStage } from './saved/folder.ts';
import { stageToSave } from './saved/stages.ts';

const SAVED_PARTS = ['metadata', 'stages', 'data', 'pipelineModel'];

/** Returns the number of Spark stages that were written. */
export async function exportModel({ input, stages }: Model, path: string): Promise<number> {
  const schema = schemaOfTraining(input);
  const steps = await bindSteps(stages, schema, (error, record) => error.at(titleOf(record)));
  const plain = new Rewriter(schema).stagesFor(steps);
  const folder = new OutputFolder(path, (entry) => SAVED_PARTS.includes(entry));
  writeSavedStage(folder.tempPath, pipelineOf('PipelineModel', plain.map(stageToSave)));
  folder.commit();
  return plain.length;
}
