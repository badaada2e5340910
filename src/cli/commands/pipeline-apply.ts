// `featmill pipeline apply`: applies a saved model with the input and output settings of its spec.
import type { Command } from 'commander';
import { loadModel, loadSpecOrModel } from '../../engine/load.ts';
import { UsageError } from '../../errors.ts';
import { labelColumnsOf } from '../../pipeline/model/absent-labels.ts';
import { requireFittedFrom } from '../../pipeline/model/match-spec.ts';
import type { Model } from '../../pipeline/pipeline.ts';
import type { Spec } from '../../pipeline/spec/spec.ts';
import { inputFlags, outputFlags, runFlags, startSession, withCommandLine } from '../common-flags.ts';
import { engineFlags } from '../engine-flags.ts';
import { withExamples } from '../help.ts';
import { perform } from '../perform.ts';

/** The columns that new data may lack: labels, and those that the spec gives a type but the model does not read. */
async function optionalColumnsOf(spec: Spec, model: Model): Promise<string[]> {
  const used = new Set(model.input.columns.filter(({ assumed }) => !assumed).map(({ name }) => name.toLowerCase()));
  const labels = await labelColumnsOf(model);
  for (const name of labels) used.delete(name.toLowerCase());
  const typed = [...(spec.input.types?.keys() ?? [])];
  return [...new Set([...labels, ...typed.filter((name) => !used.has(name.toLowerCase()))])];
}

export function define(command: Command): void {
  command
    .argument('<spec>', 'The spec that the model was fitted from.')
    .argument('[input...]', "Files, or a folder of part files. Default: the spec's input, or standard input.")
    .option('--model <file>', "The model to apply. Default: the spec's model.");
  const [input, output, running] = [inputFlags(command), outputFlags(command), runFlags(command)];
  const readEngine = engineFlags(command);
  withExamples(
    command,
    'pipeline apply spec.yaml test.csv --model model.json -o test.parquet',
    'pipeline apply spec.yaml new.csv --to jsonl | head',
  );
  command.action(async (path: string, inputPaths: string[], options: { output?: string; model?: string }) => {
    const written = await loadSpecOrModel(path);
    if (written.pipeline.input) {
      const hint = 'name the spec first and the model with --model, or use featmill transform';
      throw new UsageError(`${path} is a model, not a spec`, hint);
    }
    const modelPath = options.model ?? written.modelPath;
    if (modelPath === undefined) {
      throw new UsageError('there is no model to apply', 'give --model FILE, which featmill pipeline run saves');
    }
    const model = await requireFittedFrom(await loadModel(modelPath), written.pipeline, modelPath);
    // The spec's output path holds the result for the spec's own input, which a run on other data must not overwrite.
    const outputPath = inputPaths.length > 0 ? undefined : written.outputPath;
    const given = { inputPaths, input, outputPath: options.output, output };
    const spec = await withCommandLine({ ...written, outputPath }, given);
    const pipeline = { ...model, locateOutput: spec.pipeline.locateOutput };
    const request = {
      ...spec,
      pipeline,
      modelPath,
      optionalColumns: await optionalColumnsOf(written, model),
    };
    await perform('apply', request, await startSession(running), await readEngine());
  });
}
