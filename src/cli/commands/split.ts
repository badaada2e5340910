// `featmill split`: checks the flags, splits, and says how the rows fell.
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { double, int, long, oneOrMore, text } from '../../codecs.ts';
import { Destination } from '../../engine/output/destination.ts';
import { counted, quote, UsageError } from '../../errors.ts';
import { STANDARD_STREAM } from '../../formats/io/paths.ts';
import { type InputSettings, OUTPUT_SETTINGS, type OutputSettings } from '../../pipeline/spec/settings.ts';
import { type SplitReport, split } from '../../split/split.ts';
import { optional, type ParamsOf } from '../../stages/kit/params.ts';
import { inputFlags, OUTPUT_RENAMES, requireSomeInput, runFlags, startSession } from '../common-flags.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';

const MAX_PARTS = 1000;
const MAX_SHOWN_STRATA = 6;

const SPLIT_SETTINGS = {
  shares: optional(oneOrMore(double()), 'The size of each part, as in 80,20 or 0.8,0.2.'),
  folds: optional(int({ min: 2, max: MAX_PARTS }), 'Keep every row, and add a column fold that counts from 0.'),
  stratify: optional(text, 'Split the rows of each label apart; for a number with many values, of each quartile.'),
  key: optional(oneOrMore(text), 'Keep the rows of each key together. Its part depends on it and the seed alone.'),
  time: optional(text, 'Put the earliest rows in the first part.'),
  seed: optional(long, 'The seed of the draw. Default: 0.'),
};

type SplitSettings = Partial<ParamsOf<typeof SPLIT_SETTINGS>>;

function fractionsOf(shares: readonly number[] | undefined, outputs: number): number[] {
  const example = 'as in -o train.csv -o test.csv --shares 80,20';
  if (!shares) throw new UsageError('--shares or --folds is missing', `give a share for each output, ${example}`);
  if (shares.length < 2 || shares.length > MAX_PARTS || shares.length !== outputs) {
    const message = `--shares has ${counted(shares.length, 'share')} for ${counted(outputs, 'output')}`;
    throw new UsageError(message, `give two or more, with one -o for each, ${example}`);
  }
  if (!shares.every((share) => share > 0 && Number.isFinite(share))) {
    throw new UsageError('each of --shares must be above 0', 'leave out the part that would be empty');
  }
  const total = shares.reduce((sum, share) => sum + share);
  // A ratio such as 8,1,1 is fine, but 80,30 and 0.8,0.1 are more likely slips.
  const isRatio = shares.every(Number.isInteger) && total <= 20;
  if (!isRatio && Math.abs(total - 100) > 1 && Math.abs(total - 1) > 0.0101) {
    const hint = 'make them add up to 100 or to 1, or give a ratio of small whole numbers such as 8,1,1';
    throw new UsageError(`--shares add up to ${Number(total.toPrecision(12))}`, hint);
  }
  return shares.map((share) => share / total);
}

function sharesOf({ shares, folds, stratify, key, time }: SplitSettings, paths: readonly string[]): number[] {
  const methods = Object.entries({ stratify, key, time }).filter(([, value]) => value !== undefined);
  if (methods.length > 1) {
    throw new UsageError(
      `--${methods[0][0]} and --${methods[1][0]} cannot both decide a row's part`,
      'keep one of them',
    );
  }
  if (new Set(paths.map((path) => resolve(path))).size < paths.filter((path) => path !== '/dev/null').length) {
    throw new UsageError('two parts would be written to the same place', 'give each -o a file of its own');
  }
  if (folds === undefined) return fractionsOf(shares, paths.length);
  if (shares || time !== undefined || paths.length > 1) {
    throw new UsageError('--folds takes one -o, and neither --shares nor --time', 'it goes with --stratify or --key');
  }
  return new Array<number>(folds).fill(1 / folds);
}

const percent = (part: number, whole: number): string => `${whole > 0 ? ((100 * part) / whole).toFixed(1) : 0}%`;

function partLine(name: string, part: number, { partRows, strata = [], starts }: SplitReport): string {
  const rows = partRows[part];
  const total = partRows.reduce((sum, count) => sum + count);
  const line = `${name}: ${counted(rows, 'row')} (${percent(rows, total)})`;
  if (rows === 0) return `${line}; warning: there are too few rows, keys or times to fill every part`;
  if (part > 0 && starts) return `${line}, from ${starts[part - 1]}`;
  const shown = strata.slice(0, MAX_SHOWN_STRATA).map(({ label, rows: counts }) => {
    return `${label === null ? 'missing' : quote(label)} ${percent(counts[part], rows)}`;
  });
  if (strata.length > MAX_SHOWN_STRATA) shown.push(`and ${strata.length - MAX_SHOWN_STRATA} more`);
  return shown.length > 0 ? `${line}; ${shown.join(', ')}` : line;
}

export function define(command: Command): void {
  const collect = (path: string, earlier: string[] = []): string[] => [...earlier, path];
  command
    .argument('[input...]', 'Files, or a folder of part files. Default: standard input.')
    .option('-o, --output <file>', 'The file of a part, in any format. Give it once for each share.', collect);
  const own = new FlagSet(command, 'Options:', SPLIT_SETTINGS);
  const { format, select, vectors, delimiter, header, indexBase, spreadsheetSafe } = OUTPUT_SETTINGS;
  const outputSettings = { format, select, vectors, delimiter, header, indexBase, spreadsheetSafe };
  const input = inputFlags(command);
  const output = new FlagSet(command, 'Output:', outputSettings, OUTPUT_RENAMES);
  const running = runFlags(command);
  withExamples(
    command,
    'split data.csv -o train.csv -o test.csv --shares 80,20 --stratify churned',
    'split visits.parquet -o train.parquet -o test.parquet --shares 80,20 --key patient_id',
    'split sales.csv -o past.csv -o recent.csv --shares 90,10 --time date',
    'split data.csv -o folds.csv --folds 5',
  );
  command.action(async (inputs: string[], { output: paths = [] }: { output?: string[] }) => {
    const settings = await own.read<SplitSettings>();
    const { stratify, key, time, folds, seed = 0n } = settings;
    const shares = sharesOf(settings, paths);
    requireSomeInput(inputs);
    const written = await output.read<OutputSettings>();
    const destinations = (paths.length > 0 ? paths : [undefined]).map((path) => new Destination(path, written));
    const source = {
      inputPaths: inputs.length > 0 ? inputs : [STANDARD_STREAM],
      input: await input.read<InputSettings>(),
    };
    const { environment, conclude } = await startSession(running);
    const isFolds = folds !== undefined;
    const report = await split({ ...source, destinations, shares, isFolds, seed, stratify, key, time }, environment);
    const names = shares.map((_, part) => (isFolds ? `fold ${part}` : paths[part]));
    const parts = names.map((name, part) => ({ name, rows: report.partRows[part], from: report.starts?.[part - 1] }));
    const rowsIn = report.partRows.reduce((sum, rows) => sum + rows);
    const lines = names.map((name, part) => partLine(name, part, report));
    await conclude(lines, { rowsIn, parts, strata: report.strata });
  });
}
