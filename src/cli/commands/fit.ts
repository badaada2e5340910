// `featmill fit`: fits a spec or a single stage, and saves the model.
import type { Command } from 'commander';
import { inputFlags, runFlags, startSession, withCommandLine } from '../common-flags.ts';
import { engineFlags } from '../engine-flags.ts';
import { withExamples } from '../help.ts';
import { perform } from '../perform.ts';
import { pipelineArgument } from '../pipeline-argument.ts';

export function define(command: Command, words: readonly string[]): void {
  command
    .argument('<spec-or-stage>', 'A spec, or a stage such as standard-scaler, whose parameters are then flags.')
    .argument('[input...]', 'Files, or a folder of part files. Default: standard input.')
    .option('-o, --output <model>', "The model to write. Default: the spec's model, or standard output.");
  const load = pipelineArgument(command, words);
  const [input, running] = [inputFlags(command), runFlags(command)];
  const readEngine = engineFlags(command);
  withExamples(
    command,
    'fit spec.yaml train.csv -o model.json',
    'fit standard-scaler train.csv --input-cols age,income -o scale.json',
    'fit spec.yaml hdfs:///data/train -o model.json --engine spark --master yarn --staging hdfs:///tmp',
    'fit standard-scaler --help',
  );
  command.action(async (subject: string, inputPaths: string[], { output }: { output?: string }) => {
    const spec = await withCommandLine(await load(subject), { inputPaths, input });
    const modelPath = output ?? spec.modelPath;
    await perform('fit', { ...spec, modelPath }, await startSession(running), await readEngine());
  });
}
