// `loadModel`, `fit` and `run`: checks their arguments, and gives each call an environment that ends with it.

import { anything, count, int, maybe, object, text } from '../codecs.ts';
import { MAX_THREADS, withDefaultResources } from '../engine/default-resources.ts';
import { Environment } from '../engine/environment.ts';
import { execute } from '../engine/execute.ts';
import { loadSpecOrModel, loadModel as readModelFile } from '../engine/load.ts';
import { FeatmillError, UsageError } from '../errors.ts';
import type { OutputFile } from '../formats/io/output-file.ts';
import { parseModel, readModel } from '../pipeline/model/model-file.ts';
import { withOverrides } from '../pipeline/spec/overrides.ts';
import { type InputSettings, OUTPUT_SETTINGS, type OutputSettings } from '../pipeline/spec/settings.ts';
import { readSpec, type Spec } from '../pipeline/spec/spec.ts';
import { withFixedQueryTime } from '../runtime/clock.ts';
import { paramsCodec } from '../stages/kit/params.ts';
import { openModel, requireFilePath } from './loaded-model.ts';
import { rowsAsFile, withRowPositions } from './rows-file.ts';
import { requireUnfitted, runSpec } from './run-spec.ts';
import type * as api from './types.ts';

const { select, expand, vectors, safeNames } = OUTPUT_SETTINGS;
export const MODEL_SETTINGS = { select, expand, vectors, safeNames };

const jobOptions = object({
  signal: anything,
  onNotice: anything,
  threads: maybe(int({ min: 1, max: MAX_THREADS })),
  memory: maybe(count),
});
const runPaths = object({ input: anything, output: anything, model: maybe(text) });

function readModelSettings(options: unknown): OutputSettings {
  return paramsCodec(MODEL_SETTINGS).read(options, ['options']);
}

async function specFrom(given: string | api.Spec): Promise<Spec> {
  return typeof given === 'string' ? loadSpecOrModel(requireFilePath(given, 'the spec')) : readSpec(given);
}

async function withEnvironment<T>(options: api.JobOptions, work: (environment: Environment) => Promise<T>): Promise<T> {
  const { signal, onNotice } = options;
  const { threads, memory } = withDefaultResources(jobOptions.read(options, ['options']));
  signal?.throwIfAborted();
  const listener = { notify: (message: string) => onNotice?.(message), progress() {} };
  const environment = new Environment(threads, memory, listener, { signal });
  try {
    return await withFixedQueryTime(() => work(environment));
  } catch (error) {
    // The abort may surface as the failure of whatever it interrupted.
    signal?.throwIfAborted();
    throw error;
  } finally {
    await environment.close();
  }
}

function requireInputFiles({ inputPaths }: Spec): void {
  if (inputPaths.length === 0) throw new UsageError('there is no input', 'give one in the spec, or in the call');
  for (const path of inputPaths) requireFilePath(path, 'the input');
}

export async function loadModel(given: string | object, options: api.ModelOptions): Promise<api.Model> {
  const settings = readModelSettings(options);
  const saved = typeof given === 'string' ? readModelFile(requireFilePath(given, 'the model')) : readModel(given);
  return openModel(await saved, settings);
}

/** Collects the model's text instead of writing a file. */
function modelBuffer(): OutputFile & { text(): string } {
  let parts: Uint8Array[] = [];
  return {
    isStream: false,
    hasWritten: false,
    write: async (bytes) => void parts.push(bytes),
    discard() {
      parts = [];
    },
    commit: async () => {},
    close() {},
    text: () => Buffer.concat(parts).toString(),
  };
}

/** Of a spec's input settings, only those about values apply to rows. */
function settingsForRows({ types, null: nulls, decimal, dateOrder }: InputSettings): InputSettings {
  return { format: 'jsonl', types, null: nulls, decimal, dateOrder };
}

export async function fit(
  givenSpec: string | api.Spec,
  data: string | Iterable<unknown> | AsyncIterable<unknown> | undefined,
  { signal, onNotice, threads, memory, ...modelOptions }: api.FitOptions,
): Promise<api.Model> {
  const settings = readModelSettings(modelOptions);
  const rows = typeof data === 'string' ? undefined : data;
  if (rows !== undefined && !(Symbol.iterator in Object(rows)) && !(Symbol.asyncIterator in Object(rows))) {
    throw new UsageError('the data must be a path or an iterable of rows', 'put a single row in an array');
  }
  const spec = withOverrides(await specFrom(givenSpec), { inputPaths: typeof data === 'string' ? [data] : [] });
  requireUnfitted(spec);
  if (!rows) requireInputFiles(spec);
  const modelFile = modelBuffer();
  const notify = (message: string): void => onNotice?.(rows ? withRowPositions(message).message : message);
  try {
    await withEnvironment({ signal, onNotice: notify, threads, memory }, async (environment) => {
      const files = rows && [await rowsAsFile(rows, environment.createSmallStore(), signal)];
      const input = rows ? settingsForRows(spec.input) : spec.input;
      await execute({ ...spec, input, files, mayFit: true, modelFile }, environment);
    });
  } catch (error) {
    throw rows && error instanceof FeatmillError ? Object.assign(error, withRowPositions(error.message)) : error;
  }
  return openModel(await parseModel(modelFile.text(), 'the fitted model'), settings);
}

export async function run(
  givenSpec: string | api.Spec,
  { signal, onNotice, threads, memory, ...paths }: api.RunOptions,
): Promise<api.Report> {
  const overrides = readSpec({ ...runPaths.read(paths, ['options']), stages: [] });
  const spec = withOverrides(await specFrom(givenSpec), overrides);
  requireUnfitted(spec);
  requireInputFiles(spec);
  requireFilePath(spec.outputPath, 'the output');
  if (spec.modelPath !== undefined) requireFilePath(spec.modelPath, 'the model');
  return withEnvironment({ signal, onNotice, threads, memory }, (environment) => runSpec('run', spec, environment));
}
