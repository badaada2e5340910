// What `fit`, `transform` and `pipeline run` do once their arguments are read.
import { resolve } from 'node:path';
import { counted, UsageError } from '../errors.ts';
import { isStandardOutput, openOutputFile } from '../formats/io/output-file.ts';
import { execute } from '../pipeline/execute.ts';
import { Destination } from '../pipeline/output/destination.ts';
import type { Spec } from '../pipeline/spec/spec.ts';
import type { ClusterSettings } from '../spark/engine/cluster.ts';
import type { SparkOrder } from '../spark/engine/execute.ts';
import { requireSomeInput, type Session } from './common-flags.ts';
import { summaryOf } from './display/report.ts';

export type Verb = 'fit' | 'transform' | 'run';

function requireTwoPlaces({ outputPath, modelPath }: Spec): void {
  const placeOf = (path: string | undefined): string => (isStandardOutput(path) ? '' : resolve(path));
  if (modelPath === undefined || modelPath === '/dev/null' || placeOf(modelPath) !== placeOf(outputPath)) return;
  throw new UsageError('the output and the model would be written to the same place', 'give --model another file');
}

async function performOnSpark(order: SparkOrder, cluster: ClusterSettings, session: Session): Promise<void> {
  const { executeOnSpark } = await import('../spark/engine/execute.ts');
  const rowsOut = await executeOnSpark(order, cluster, session.environment);
  const summary = rowsOut === undefined ? 'fitted on Spark' : `${counted(rowsOut, 'row')} out, written by Spark`;
  await session.conclude([summary], { rowsOut });
}

export async function perform(verb: Verb, spec: Spec, session: Session, cluster?: ClusterSettings): Promise<void> {
  if (verb !== 'transform' && spec.recipe.input) {
    throw new UsageError('a model is already fitted', 'apply it with featmill transform, or name a spec');
  }
  requireSomeInput(spec.inputPaths);
  if (verb === 'run') requireTwoPlaces(spec);
  const savesModel = verb === 'fit' || (verb === 'run' && spec.modelPath !== undefined);
  if (cluster) {
    const order = { ...spec, mayFit: verb !== 'transform', writesRows: verb !== 'fit', savesModel };
    return performOnSpark(order, cluster, session);
  }
  const order = {
    ...spec,
    mayFit: verb !== 'transform',
    destination: verb === 'fit' ? undefined : new Destination(spec.outputPath, spec.output),
    modelFile: savesModel ? openOutputFile(spec.modelPath) : undefined,
  };
  const report = await execute(order, session.environment);
  await session.conclude(summaryOf(report), report);
}
