// Runs a spec from files to files. The command's `fit`, `transform` and `pipeline` come here, as does the library's `run`.
import { resolve } from 'node:path';
import type { Environment } from '../engine/environment.ts';
import { execute, type Report, type RunRequest } from '../engine/execute.ts';
import { Destination } from '../engine/output/destination.ts';
import { UsageError } from '../errors.ts';
import { fingerprintOf } from '../formats/io/fingerprint.ts';
import { isStandardOutput, openOutputFile } from '../formats/io/output-file.ts';
import type { Spec } from '../pipeline/spec/spec.ts';
import type { ClusterSettings } from '../spark/engine/cluster.ts';

/** `run` fits and then transforms. `apply` transforms with a saved model and its spec's settings. */
export type Action = 'fit' | 'transform' | 'run' | 'apply';

export type SpecToRun = Spec & Pick<RunRequest, 'optionalColumns'>;

export function requireUnfitted({ pipeline }: Spec): void {
  if (!pipeline.input) return;
  throw new UsageError('a model is already fitted', 'apply it with featmill transform, or name a spec');
}

function requireDistinctTargets({ outputPath, modelPath }: Spec): void {
  const targetOf = (path: string | undefined): string => (isStandardOutput(path) ? '' : resolve(path));
  if (modelPath === undefined || modelPath === '/dev/null' || targetOf(modelPath) !== targetOf(outputPath)) return;
  throw new UsageError('the output and the model would be written to the same place', 'give --model another file');
}

async function modelFingerprint({ modelPath }: Spec): Promise<Buffer | undefined> {
  return isStandardOutput(modelPath) ? undefined : fingerprintOf(modelPath);
}

async function runOn(
  cluster: ClusterSettings | undefined,
  action: Action,
  spec: SpecToRun,
  environment: Environment,
): Promise<Report> {
  const mayFit = action === 'fit' || action === 'run';
  const savesModel = action === 'fit' || (action === 'run' && spec.modelPath !== undefined);
  const writesRows = action !== 'fit';
  if (cluster) {
    const { executeOnSpark } = await import('../spark/engine/execute.ts');
    return {
      rowsOut: await executeOnSpark({ ...spec, mayFit, writesRows, savesModel }, cluster, environment),
      stages: [],
    };
  }
  const destination = writesRows ? new Destination(spec.outputPath, spec.output) : undefined;
  const modelFile = savesModel ? openOutputFile(spec.modelPath) : undefined;
  return execute({ ...spec, mayFit, destination, modelFile }, environment);
}

/** On a cluster, the report has only `rowsOut`. */
export async function runSpec(
  action: Action,
  spec: SpecToRun,
  environment: Environment,
  cluster?: ClusterSettings,
): Promise<Report> {
  if (action === 'run' || action === 'apply') requireDistinctTargets(spec);
  // A replaced model is the sign that `pipeline run` was given a test set by mistake.
  const oldModel = action === 'run' ? await modelFingerprint(spec) : undefined;
  try {
    return await runOn(cluster, action, spec, environment);
  } finally {
    if (oldModel?.length && (await modelFingerprint(spec))?.equals(oldModel) === false) {
      const advice = 'to use a saved model on new data, run featmill pipeline apply';
      environment.warn(`replaced ${spec.modelPath} with a different model; ${advice}`);
    }
  }
}
