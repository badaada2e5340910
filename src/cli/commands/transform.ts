// `featmill transform`: applies a model, or stages that need no fit.
import type { Command } from 'commander';
import { inputFlags, outputFlags, runFlags, startSession, withCommandLine } from '../common-flags.ts';
import { engineFlags } from '../engine-flags.ts';
import { withExamples } from '../help.ts';
import { perform } from '../perform.ts';
import { pipelineArgument } from '../pipeline-argument.ts';

export function define(command: Command, words: readonly string[]): void {
  command
    .argument('<model-spec-or-stage>', 'A model; or a spec or a stage that needs no fit.')
    .argument('[input...]', 'Files, or a folder of part files. Default: standard input.');
  const load = pipelineArgument(command, words);
  const [input, output, running] = [inputFlags(command), outputFlags(command), runFlags(command)];
  const readEngine = engineFlags(command);
  withExamples(
    command,
    'transform model.json test.csv -o test.parquet',
    'transform model.json test.csv --select label,features --to libsvm',
    'transform model.json hdfs:///data/new -o hdfs:///data/features --engine spark --master yarn',
    'transform tokenizer notes.csv --input-col body --output-col words | head',
  );
  command.action(async (subject: string, inputPaths: string[], options: { output?: string }) => {
    const spec = await withCommandLine(await load(subject), { inputPaths, input, outputPath: options.output, output });
    await perform('transform', spec, await startSession(running), await readEngine());
  });
}
