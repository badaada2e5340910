// `featmill compare`: a gate that fails with status 3 when new data differs from a profile or from older data.
import type { Command } from 'commander';
import { double, oneOrMore, text } from '../../codecs.ts';
import type { Environment } from '../../engine/environment.ts';
import { RunInput } from '../../engine/input.ts';
import { headOf, isNamedAsData, loadModel, textOf } from '../../engine/load.ts';
import { quote, UsageError } from '../../errors.ts';
import { openInputFiles } from '../../formats/io/input-files.ts';
import { BrokenPipeError, openOutputFile, writeText } from '../../formats/io/output-file.ts';
import { STANDARD_STREAM } from '../../formats/io/paths.ts';
import { parentOf } from '../../formats/nested/nesting.ts';
import { labelColumnsOf } from '../../pipeline/model/absent-labels.ts';
import { jsonText } from '../../pipeline/model/json-text.ts';
import type { Model } from '../../pipeline/pipeline.ts';
import type { InputSettings } from '../../pipeline/spec/settings.ts';
import { type Baseline, type BaselineColumn, baselineOf } from '../../profile/compare/baseline.ts';
import { compare } from '../../profile/compare/compare.ts';
import { DEFAULT_THRESHOLDS } from '../../profile/compare/judge.ts';
import { inputOf, looksLikeProfile, parseProfile } from '../../profile/compare/profile-file.ts';
import { profileOf } from '../../profile/profile.ts';
import { optional, type ParamsOf } from '../../stages/kit/params.ts';
import { selectColumnNames } from '../../stages/kit/selectors.ts';
import { findField } from '../../table/schema.ts';
import { inputFlags, requireSomeInput, runFlags, startSession } from '../common-flags.ts';
import { comparisonLines } from '../display/comparison.ts';
import { comparisonHtml } from '../display/comparison-html.ts';
import { print, printLines } from '../display/print.ts';
import { ExitStatus } from '../exit-status.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';

const DATA_HAS_CHANGED = 3;
const fraction = double({ min: 0, max: 1 });
const { maxPsi, maxNulls, maxNewLabels } = DEFAULT_THRESHOLDS;

const COMPARE_SETTINGS = {
  model: optional(text, 'Compare only the columns that this model needs.'),
  ignore: optional(oneOrMore(text), 'Columns to leave out: names, patterns or kinds.'),
  html: optional(text, 'Also write the result to this file, as one HTML page.'),
  maxPsi: optional(double({ min: 0 }), `The highest population stability index that passes. Default: ${maxPsi}.`),
  maxNulls: optional(fraction, `The largest rise in the share of missing values that passes. Default: ${maxNulls}.`),
  maxNewLabels: optional(fraction, `The same for the share of new labels. Default: ${maxNewLabels}.`),
};

async function readBaseline(path: string, settings: InputSettings, environment: Environment): Promise<Baseline> {
  const files = openInputFiles([path], false);
  const head = files.length === 1 && !isNamedAsData(files[0].name) ? await headOf(files[0]) : '';
  if (looksLikeProfile(head)) return parseProfile(await textOf(files[0]), path);
  if (/^\{\s*"formatVersion"/.test(head)) {
    throw new UsageError(`${path} is a model, not a profile`, 'save one with featmill inspect DATA --save FILE');
  }
  const input = await RunInput.open({ paths: [path], files, settings }, environment);
  return baselineOf(await profileOf(input, environment), inputOf(input));
}

function columnsNeededBy({ input }: Model, { columns }: Baseline): BaselineColumn[] {
  const needed = input.columns.flatMap(({ name, assumed }) => {
    const column = assumed ? [] : (findField(columns, name) ?? parentOf(name, columns)?.parent);
    if (column) return column;
    throw new UsageError(
      `the model needs the column ${quote(name)}, which the baseline lacks`,
      'profile its training data',
    );
  });
  return columns.filter((column) => needed.includes(column));
}

export function define(command: Command): void {
  command
    .argument('<baseline>', 'A profile that inspect --save wrote, or the older data itself.')
    .argument('[input...]', 'The new data: files, or a folder of part files. Default: standard input.')
    .option('--json', 'Print JSON.');
  const own = new FlagSet(command, 'Options:', COMPARE_SETTINGS);
  const [input, running] = [inputFlags(command), runFlags(command)];
  withExamples(
    command,
    'compare train.profile.json today.csv --model model.json --html report.html',
    'compare train.csv today.csv --ignore month,day --json',
  );
  command.action(async (baselinePath: string, inputs: string[], { json }: { json?: boolean }) => {
    requireSomeInput(inputs);
    const { model: modelPath, ignore, html, ...limits } = await own.read<Partial<ParamsOf<typeof COMPARE_SETTINGS>>>();
    const page = html === undefined ? undefined : openOutputFile(html);
    const settings = await input.read<InputSettings>();
    const { environment, conclude } = await startSession(running);
    const model = modelPath === undefined ? undefined : await loadModel(modelPath);
    const baseline = await readBaseline(baselinePath, settings, environment);
    const ignored = ignore ? selectColumnNames(ignore, baseline.columns, 'ignore') : [];
    const columns = (model ? columnsNeededBy(model, baseline) : baseline.columns).filter(
      ({ name }) => !ignored.includes(name),
    );
    const request = {
      baseline,
      paths: inputs.length > 0 ? inputs : [STANDARD_STREAM],
      settings,
      thresholds: { ...DEFAULT_THRESHOLDS, ...limits },
      columns,
      optional: model ? await labelColumnsOf(model) : [],
    };
    const comparison = await compare(request, environment);
    await conclude([], comparison);
    if (page) await writeText(page, comparisonHtml(comparison));
    try {
      await (json ? print(jsonText(comparison)) : printLines(comparisonLines(comparison)));
    } catch (error) {
      // A reader that leaves, as `head` does, must not turn a failure into a pass.
      if (!(error instanceof BrokenPipeError)) throw error;
    }
    if (!comparison.passed) throw new ExitStatus(DATA_HAS_CHANGED);
  });
}
