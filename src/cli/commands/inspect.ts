// `featmill inspect`: shows what a model learned, or profiles a data file.
import type { Command } from 'commander';
import { int } from '../../codecs.ts';
import { RunInput } from '../../engine/input.ts';
import { headOf, isNamedAsData, utf8Of } from '../../engine/load.ts';
import { UsageError } from '../../errors.ts';
import type { InputFile } from '../../formats/format.ts';
import { openInputFiles } from '../../formats/io/input-files.ts';
import { openOutputFile, writeText } from '../../formats/io/output-file.ts';
import { STANDARD_STREAM } from '../../formats/io/paths.ts';
import { jsonText } from '../../pipeline/model/json-text.ts';
import { parseModel } from '../../pipeline/model/model-file.ts';
import type { InputSettings } from '../../pipeline/spec/settings.ts';
import { baselineOf } from '../../profile/compare/baseline.ts';
import { inputOf, profileText } from '../../profile/compare/profile-file.ts';
import { profileOf } from '../../profile/profile.ts';
import { optional } from '../../stages/kit/params.ts';
import { inputFlags, requireSomeInput, runFlags, startSession } from '../common-flags.ts';
import { dataJson, dataLines } from '../display/data.ts';
import { modelJson, modelLines, viewOf } from '../display/model.ts';
import { print, printLines } from '../display/print.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';

const SHOWN_ROWS = 12;

/**
 * Tells a model from JSON data, as both may be named `.json`. A model is one object with its own keys, in any order.
 */
async function isModel(file: InputFile): Promise<boolean> {
  if (isNamedAsData(file.name)) return false;
  const head = await headOf(file);
  const hasSecondObject = /\}\s*\n\{/.test(head);
  const hasModelKey = /"formatVersion"\s*:|"stages"\s*:\s*\[\s*\{|"input"\s*:\s*\{\s*"columns"/.test(head);
  return head.startsWith('{') && hasModelKey && !hasSecondObject;
}

export function define(command: Command): void {
  command
    .argument('[model-or-data...]', 'A model; or files, or a folder of part files. Default: standard input.')
    .option('--json', 'Print JSON.')
    .option('--save <file>', "Save the data's profile, for featmill compare.");
  const own = new FlagSet(command, 'Options:', {
    rows: optional(
      int({ min: 1 }),
      `The maximum number of rows shown from each table that a stage learned. Default: ${SHOWN_ROWS}.`,
    ),
  });
  const [inputSettings, running] = [inputFlags(command), runFlags(command)];
  withExamples(command, 'inspect penguins.csv', 'inspect model.json --rows 40', 'inspect model.json --json');
  command.action(async (paths: string[], { json, save }: { json?: boolean; save?: string }) => {
    requireSomeInput(paths);
    const { rows = SHOWN_ROWS } = await own.read<{ rows?: number }>();
    const settings = await inputSettings.read<InputSettings>();
    const files = openInputFiles(paths.length > 0 ? paths : [STANDARD_STREAM], false);
    if (files.length === 1 && !settings.format && (await isModel(files[0]))) {
      if (save !== undefined) throw new UsageError('--save profiles data, not a model', 'name the training data');
      const view = await viewOf(await parseModel(await utf8Of(files[0]), files[0].name));
      return json ? print(jsonText(modelJson(view))) : printLines(modelLines(view, rows));
    }
    const { environment, conclude } = await startSession(running);
    const profileFile = save === undefined ? undefined : openOutputFile(save);
    const input = await RunInput.open({ paths, files, settings, listsNested: true }, environment);
    const profile = await profileOf(input, environment);
    if (profileFile) await writeText(profileFile, profileText(baselineOf(profile, inputOf(input))));
    if (profileFile?.isStream) return conclude([], dataJson(profile));
    await conclude([], dataJson(profile));
    return json ? print(jsonText(dataJson(profile))) : printLines(dataLines(profile));
  });
}
