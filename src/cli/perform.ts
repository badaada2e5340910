// What `fit`, `transform`, `pipeline run` and `pipeline apply` do once their arguments are read.
import { resolve } from 'node:path';
import { execute, type RunRequest } from '../engine/execute.ts';
import { Destination } from '../engine/output/destination.ts';
import { counted, UsageError } from '../errors.ts';
import { isStandardOutput, openOutputFile } from '../formats/io/output-file.ts';
import type { Spec } from '../pipeline/spec/spec.ts';
import type { ClusterSettings } from '../spark/engine/cluster.ts';
import { requireSomeInput, type Session } from './common-flags.ts';
import { summaryOf } from './display/report.ts';
import { withReplacedModelNotice } from './replaced-model.ts';

export type Verb = 'fit' | 'transform' | 'run' | 'apply';

function requireTwoPlaces({ outputPath, modelPath }: Spec): void {
  const placeOf = (path: string | undefined): string => (isStandardOutput(path) ? '' : resolve(path));
  if (modelPath === undefined || modelPath === '/dev/null' || placeOf(modelPath) !== placeOf(outputPath)) return;
  throw new UsageError('the output and the model would be written to the same place', 'give --model another file');
}

export async function perform(
  verb: Verb,
  spec: Spec & Pick<RunRequest, 'optionalColumns'>,
  session: Session,
  cluster?: ClusterSettings,
): Promise<void> {
  const mayFit = verb === 'fit' || verb === 'run';
  if (mayFit && spec.pipeline.input) {
    throw new UsageError('a model is already fitted', 'apply it with featmill transform, or name a spec');
  }
  requireSomeInput(spec.inputPaths);
  if (verb === 'run' || verb === 'apply') requireTwoPlaces(spec);
  const { environment } = session;
  const savesModel = verb === 'fit' || (verb === 'run' && spec.modelPath !== undefined);
  const watchedPath = verb === 'run' ? spec.modelPath : undefined;
  const notify = (message: string): void => environment.warn(message);
  if (cluster) {
    const { executeOnSpark } = await import('../spark/engine/execute.ts');
    const order = { ...spec, mayFit, writesRows: verb !== 'fit', savesModel };
    const rowsOut = await withReplacedModelNotice(watchedPath, notify, () =>
      executeOnSpark(order, cluster, environment),
    );
    const summary = rowsOut === undefined ? 'fitted on Spark' : `${counted(rowsOut, 'row')} out, written by Spark`;
    return session.conclude([summary], { rowsOut });
  }
  const order = {
    ...spec,
    mayFit,
    destination: verb === 'fit' ? undefined : new Destination(spec.outputPath, spec.output),
    modelFile: savesModel ? openOutputFile(spec.modelPath) : undefined,
  };
  const report = await withReplacedModelNotice(watchedPath, notify, () => execute(order, environment));
  await session.conclude(summaryOf(report), report);
}
