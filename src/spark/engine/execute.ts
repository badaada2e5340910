// Runs `fit`, `transform` and `pipeline run` with `--engine spark`.

import type { Environment } from '../../engine/environment.ts';
import { requireFitted } from '../../engine/execute.ts';
import { modelOf } from '../../engine/model-of-run.ts';
import type { Run } from '../../engine/run.ts';
import { UsageError } from '../../errors.ts';
import { type OutputFile, openOutputFile } from '../../formats/io/output-file.ts';
import { isUrl } from '../../formats/io/paths.ts';
import { modelText, parseModel } from '../../pipeline/model/model-file.ts';
import type { Spec } from '../../pipeline/spec/spec.ts';
import { Rewriter } from '../rewrite/rewriter.ts';
import { Cluster, type ClusterSettings } from './cluster.ts';
import { requireSharedPaths, SparkInput } from './input.ts';
import { PartFiles } from './part-files.ts';
import { requireRunnable, SparkRun } from './spark-run.ts';

export interface SparkRequest extends Spec {
  readonly mayFit: boolean;
  readonly writesRows: boolean;
  readonly savesModel: boolean;
}

const TABLE = 'input';

/** A fit alone never applies its last stage, so that may be one that Spark cannot apply. */
function appliedOf<T>(stages: readonly T[], { writesRows }: SparkRequest): readonly T[] {
  return writesRows ? stages : stages.slice(0, -1);
}

function openModelFile({ savesModel, modelPath }: SparkRequest): OutputFile | undefined {
  if (!savesModel) return undefined;
  if (isUrl(modelPath ?? '')) throw new UsageError('the model is a file on this machine', 'give it a plain path');
  return openOutputFile(modelPath);
}

/** Returns the number of rows written, if any were to be. */
export async function executeOnSpark(
  request: SparkRequest,
  settings: ClusterSettings,
  environment: Environment,
): Promise<number | undefined> {
  const { pipeline, inputPaths: paths } = request;
  requireSharedPaths(paths);
  requireRunnable(appliedOf(pipeline.stages, request));
  const parts = request.writesRows ? new PartFiles(request.outputPath, request.output) : undefined;
  const modelFile = openModelFile(request);
  const check = (run: Run): void => {
    if (!request.mayFit) requireFitted(run);
    new Rewriter(run.input.schema).check(appliedOf(run.steps, request));
    parts?.check(run.schema);
  };
  const cluster = new Cluster(settings, parts?.path ?? (modelFile?.isStream ? undefined : request.modelPath));
  let rows: number | undefined;
  try {
    const source = await SparkInput.locate(
      { paths, settings: request.input, training: pipeline.input },
      cluster,
      environment,
    );
    const onSpark = await SparkRun.open({ table: TABLE, source, pipelineFor: () => pipeline, check }, cluster);
    await onSpark.fit();
    const { run } = onSpark;
    if (modelFile) {
      const text = modelText(modelOf(run));
      // Spark learns some things, such as an empty vocabulary, that no model may hold.
      await parseModel(text, 'the model that Spark fitted');
      await modelFile.write(Buffer.from(text));
    }
    if (parts) await onSpark.advanceTo(run.steps.length);
    rows = await parts?.write(cluster, TABLE, run.schema);
  } finally {
    await cluster.close();
  }
  parts?.commit();
  await modelFile?.commit();
  return rows;
}
