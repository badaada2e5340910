// The commands. Only the one that is asked for is loaded.
import { Command } from 'commander';
import { readPackageJson } from '../package-files.ts';
import { withExamples } from './help.ts';

export interface CommandModule {
  /** `words` are the arguments after the command's name. */
  define(command: Command, words: readonly string[]): void;
}

type Entry = [name: string, summary: string, load: () => Promise<CommandModule>];

export const COMMANDS: Entry[] = [
  ['pipeline run', 'Fit a spec, then transform the same data.', () => import('./commands/pipeline-run.ts')],
  [
    'pipeline check',
    'Check a spec without fitting, and print its columns.',
    () => import('./commands/pipeline-check.ts'),
  ],
  ['fit', 'Learn from data, and save a model.', () => import('./commands/fit.ts')],
  ['transform', 'Apply a model, or stages that need no fit.', () => import('./commands/transform.ts')],
  ['inspect', 'Show what a model learned, or what a file holds.', () => import('./commands/inspect.ts')],
  ['stages', "List the stages, or give one's parameters and an example.", () => import('./commands/stages.ts')],
];

const GROUPS: Record<string, [summary: string, ...examples: string[]]> = {
  pipeline: ['Run, check or start a spec.', 'pipeline run spec.yaml train.csv -o train.parquet'],
};

function parentOf(program: Command, group: string | undefined): Command {
  if (group === undefined) return program;
  const existing = program.commands.find((command) => command.name() === group);
  const [summary, ...examples] = GROUPS[group];
  return existing ?? withExamples(program.command(group).description(summary), ...examples);
}

/** With `loadsAll`, every command gets its flags, for listing them. */
export async function buildProgram(words: readonly string[], loadsAll = false): Promise<Command> {
  const { version, description } = readPackageJson('package.json') as { version: string; description: string };
  const program = new Command('featmill').description(description).version(version).enablePositionalOptions();
  program.exitOverride().configureOutput({ outputError: () => {} });
  withExamples(
    program,
    'inspect train.csv',
    'pipeline init train.csv --label churned > spec.yaml',
    'pipeline run spec.yaml -o train.parquet --model model.json',
    'transform model.json test.csv -o test.parquet',
  );
  const asked = words.filter((word, at) => !(word === 'help' && at < 2));
  for (const [name, summary, load] of COMMANDS) {
    const path = name.split(' ');
    const command = parentOf(program, path.at(-2))
      .command(path[path.length - 1])
      .description(summary);
    const isAsked = path.every((word, at) => asked[at] === word);
    if (isAsked || loadsAll) (await load()).define(command, isAsked ? asked.slice(path.length) : []);
  }
  return program;
}
