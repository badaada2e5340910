// `featmill spark export`: saves a model as a Spark PipelineModel.
import type { Command } from 'commander';
import { loadModel } from '../../engine/load.ts';
import { counted } from '../../errors.ts';
import { exportModel } from '../../spark/export.ts';
import { Console } from '../display/console.ts';
import { withExamples } from '../help.ts';

export function define(command: Command): void {
  command
    .argument('<model>', 'A model that featmill fitted or imported.')
    .requiredOption('-o, --output <folder>', 'The folder to write, which PipelineModel.load opens.')
    .option('--quiet', 'Print only errors on standard error.');
  withExamples(command, 'spark export model.json -o saved-model');
  command.action(async (path: string, { output, quiet }: { output: string; quiet?: boolean }) => {
    const stageCount = await exportModel(await loadModel(path), output);
    new Console(quiet ?? false).notify(`wrote a PipelineModel of ${counted(stageCount, 'stage')}`);
  });
}
