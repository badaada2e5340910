// `featmill pipeline run`: fits a spec, and transforms the same data.
import type { Command } from 'commander';
import { loadSpecOrModel } from '../../engine/load.ts';
import { inputFlags, outputFlags, runFlags, startSession, withCommandLine } from '../common-flags.ts';
import { engineFlags } from '../engine-flags.ts';
import { withExamples } from '../help.ts';
import { perform } from '../perform.ts';

export function define(command: Command): void {
  command
    .argument('<spec>', 'A YAML file with a list of stages.')
    .argument('[input...]', "Files, or a folder of part files. Default: the spec's input, or standard input.")
    .option('--model <file>', 'Save the model too.');
  const [input, output, running] = [inputFlags(command), outputFlags(command), runFlags(command)];
  const readEngine = engineFlags(command);
  withExamples(
    command,
    'pipeline run spec.yaml train.csv -o train.parquet --model model.json',
    'pipeline run spec.yaml --expand features -o train.csv',
    'pipeline run spec.yaml hdfs:///data/train -o hdfs:///data/features --engine spark --master yarn',
  );
  command.action(async (path: string, inputPaths: string[], options: { output?: string; model?: string }) => {
    const given = { inputPaths, input, outputPath: options.output, output };
    const spec = await withCommandLine(await loadSpecOrModel(path), given);
    const modelPath = options.model ?? spec.modelPath;
    await perform('run', { ...spec, modelPath }, await startSession(running), await readEngine());
  });
}
