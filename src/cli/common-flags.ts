// The flags that several commands share, and how they combine with a spec.

import { isatty } from 'node:tty';
import { type Command, Option } from 'commander';
import { boolean, type Codec, int, type Json, mismatch, text } from '../codecs.ts';
import { MAX_THREADS, withDefaultResources } from '../engine/default-resources.ts';
import { Environment } from '../engine/environment.ts';
import { UsageError } from '../errors.ts';
import { openOutputFile, writeText } from '../formats/io/output-file.ts';
import { jsonText } from '../pipeline/model/json-text.ts';
import { withOverrides } from '../pipeline/spec/overrides.ts';
import { INPUT_SETTINGS, type InputSettings, OUTPUT_SETTINGS, type OutputSettings } from '../pipeline/spec/settings.ts';
import type { Spec } from '../pipeline/spec/spec.ts';
import { fixQueryTime, releaseQueryTime } from '../runtime/clock.ts';
import { DEFAULT_MEMORY_BYTES } from '../runtime/system-limits.ts';
import { optional, type ParamsOf } from '../stages/kit/params.ts';
import { Console } from './display/console.ts';
import { FlagSet } from './flags.ts';
import { raiseOptimizerBudget, restoreOptimizerBudget } from './optimizer-budget.ts';

const SIZE_UNITS = ['', 'k', 'm', 'g', 't'];

const byteSize: Codec<number> = {
  ...int(),
  read(value, path) {
    const parts = /^(\d+(?:\.\d+)?) ?([kmgt]?)(?:i?b)?$/i.exec(text.read(value, path));
    if (!parts) throw mismatch('a size such as 500M or 2G', value, path);
    const [, amount, unit] = parts;
    return Math.floor(Number(amount) * 2 ** (10 * SIZE_UNITS.indexOf(unit.toLowerCase())));
  },
};

const RUN_SETTINGS = {
  threads: optional(
    int({ min: 1, max: MAX_THREADS }),
    "How many threads to use. The output is the same. Default: all cores, within a container's limits.",
  ),
  memory: optional(
    byteSize,
    `How much data to keep in memory before using a temporary file. Default: ${DEFAULT_MEMORY_BYTES / 2 ** 20}M.`,
  ),
  quiet: optional(boolean, 'Say nothing on standard error but errors.'),
  report: optional(text, 'Write the counts of rows to this file, as JSON.'),
};

export const OUTPUT_RENAMES = {
  format: 'to',
  delimiter: 'output-delimiter',
  header: 'output-header',
  indexBase: 'output-index-base',
};

export function inputFlags(command: Command): FlagSet {
  return new FlagSet(command, 'Input:', INPUT_SETTINGS, { format: 'from' });
}

export function outputFlags(command: Command): FlagSet {
  command.addOption(
    new Option('-o, --output <file>', 'The file to write. Default: standard output.').helpGroup('Output:'),
  );
  return new FlagSet(command, 'Output:', OUTPUT_SETTINGS, OUTPUT_RENAMES);
}

export function runFlags(command: Command): FlagSet {
  return new FlagSet(command, 'Running:', RUN_SETTINGS);
}

export interface Session {
  readonly environment: Environment;
  readonly console: Console;
  /** Tells standard error, unless `--quiet` is given, and the file of `--report`. */
  conclude(summary: readonly string[], report: Json): Promise<void>;
}

export async function startSession(flags: FlagSet): Promise<Session> {
  const settings = await flags.read<Partial<ParamsOf<typeof RUN_SETTINGS>>>();
  const console = new Console(settings.quiet ?? false);
  const reportFile = settings.report === undefined ? undefined : openOutputFile(settings.report);
  const { threads, memory } = withDefaultResources(settings);
  fixQueryTime();
  return {
    environment: new Environment(threads, memory, {
      notify: (message) => console.notify(message),
      progress: (progress) => console.progress(progress),
      workersReady: (areReady) => (areReady ? raiseOptimizerBudget() : restoreOptimizerBudget()),
    }),
    console,
    async conclude(summary, report) {
      releaseQueryTime();
      console.clearProgress();
      for (const line of summary) console.notify(line);
      if (reportFile) await writeText(reportFile, jsonText(report));
    },
  };
}

export function requireSomeInput(paths: readonly string[]): void {
  if (paths.length > 0 || !isatty(0)) return;
  throw new UsageError('there is no input', 'name a file, or pipe data in; - reads from the terminal');
}

export interface Given {
  readonly inputPaths?: readonly string[];
  readonly input?: FlagSet;
  readonly outputPath?: string;
  readonly output?: FlagSet;
}

export async function withCommandLine(spec: Spec, given: Given): Promise<Spec> {
  const input = await given.input?.read<InputSettings>();
  const output = await given.output?.read<OutputSettings>();
  return withOverrides(spec, { inputPaths: given.inputPaths, input, outputPath: given.outputPath, output });
}
