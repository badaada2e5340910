// `featmill spark import`: converts what Spark saved into a model or a spec.
import type { Command } from 'commander';
import { counted } from '../../errors.ts';
import { openOutputFile, writeText } from '../../formats/io/output-file.ts';
import { INPUT_SETTINGS, type InputSettings } from '../../pipeline/spec/settings.ts';
import { importSaved } from '../../spark/import.ts';
import { Console } from '../display/console.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';

interface Options {
  readonly output?: string;
  readonly featuresOnly?: boolean;
  readonly quiet?: boolean;
}

const ANSI_NOTICE =
  'Spark 3 saved its SQL, which runs here in ANSI mode: a division by zero, an overflow, a cast that does not fit ' +
  'and an index beyond an array are now errors; try_divide, try_add, try_cast and get give null';

export function define(command: Command): void {
  command
    .argument('<folder>', 'A PipelineModel, a Pipeline or one stage, as Spark 3 or 4 saved it.')
    .option('-o, --output <file>', 'The model to write; a spec, if nothing was fitted yet. Default: standard output.')
    .option('--features-only', 'Import the stages before the first that is not a feature stage, such as a classifier.')
    .option('--quiet', 'Print only errors on standard error.');
  const input = new FlagSet(command, 'Input:', { types: INPUT_SETTINGS.types });
  withExamples(
    command,
    'spark import saved-model -o model.json',
    'spark import saved-classifier --features-only --types age=double -o model.json',
    'spark import saved-pipeline -o spec.yaml',
  );
  command.action(async (folder: string, { output, featuresOnly, quiet }: Options) => {
    const { types } = await input.read<InputSettings>();
    const file = openOutputFile(output);
    const { kind, text, stageCount, leftOut, hasSpark3Sql } = await importSaved(folder, { featuresOnly, types });
    await writeText(file, text);
    const console = new Console(quiet ?? false);
    console.notify(`imported ${counted(stageCount, 'stage')} as a ${kind}${kind === 'spec' ? ', to be fitted' : ''}`);
    if (leftOut.length > 0) console.notify(`left out ${leftOut.join(', ')}`);
    if (hasSpark3Sql) console.notify(ANSI_NOTICE);
  });
}
