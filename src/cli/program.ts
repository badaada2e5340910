// The commands. Only the one that is asked for is loaded.
import { Command } from 'commander';
import { readPackageJson } from '../package-files.ts';
import { withPlainSwitches } from './flags.ts';
import { withExamples } from './help.ts';

export interface CommandModule {
  /** `words` are the arguments after the command's name. */
  define(command: Command, words: readonly string[]): void;
}

type Entry = [name: string, summary: string, load: () => Promise<CommandModule>];

export const COMMANDS: Entry[] = [
  ['pipeline run', 'Fit a spec, then transform the same data.', () => import('./commands/pipeline-run.ts')],
  ['pipeline apply', "Apply a saved model with its spec's settings.", () => import('./commands/pipeline-apply.ts')],
  [
    'pipeline check',
    'Check a spec without fitting, and print its columns.',
    () => import('./commands/pipeline-check.ts'),
  ],
  ['pipeline init', 'Print a spec to start from, made to suit the data.', () => import('./commands/pipeline-init.ts')],
  ['fit', 'Learn from data, and save a model.', () => import('./commands/fit.ts')],
  ['transform', 'Apply a model, or stages that need no fit.', () => import('./commands/transform.ts')],
  ['serve', 'Apply a model to rows of JSON, one line at a time.', () => import('./commands/serve.ts')],
  ['split', 'Split a table into training and test sets, or folds.', () => import('./commands/split.ts')],
  ['compare', 'Check that new data still looks like the training data.', () => import('./commands/compare.ts')],
  ['lsh join', 'Find the pairs of rows that are near each other.', () => import('./commands/lsh-join.ts')],
  ['lsh neighbors', 'Find the rows nearest to a key or to each query.', () => import('./commands/lsh-neighbors.ts')],
  ['lsh dedup', 'Keep the first row of each group of near-duplicates.', () => import('./commands/lsh-dedup.ts')],
  ['synonyms', 'Find the nearest words in a Word2Vec model.', () => import('./commands/synonyms.ts')],
  ['vectors', "Write a Word2Vec model's vectors in the word2vec text format.", () => import('./commands/vectors.ts')],
  ['inspect', 'Show what a model learned, or what a file holds.', () => import('./commands/inspect.ts')],
  ['stages', "List the stages, or give one's parameters and an example.", () => import('./commands/stages.ts')],
  ['spark import', 'Make a model, or a spec, of what Spark saved.', () => import('./commands/spark-import.ts')],
  ['spark export', 'Save a model as Spark does.', () => import('./commands/spark-export.ts')],
  ['schema', 'Print the JSON Schema of a spec, for an editor.', () => import('./commands/schema.ts')],
  ['completion', 'Print the completion script for bash, zsh or fish.', () => import('./commands/completion.ts')],
];

const GROUPS: Record<string, [summary: string, ...examples: string[]]> = {
  spark: ['Move a model from or to Spark, with no JVM.', 'spark import saved-model -o model.json'],
  pipeline: ['Run, apply, check or start a spec.', 'pipeline run spec.yaml train.csv -o train.parquet'],
  lsh: ['Find similar rows.', 'lsh dedup posts.csv --text body --threshold 0.2'],
};

function parentOf(program: Command, group: string | undefined): Command {
  if (group === undefined) return program;
  const existing = program.commands.find((command) => command.name() === group);
  const [summary, ...examples] = GROUPS[group];
  return existing ?? withExamples(program.command(group).description(summary), ...examples);
}

export async function buildProgram(words: readonly string[]): Promise<Command> {
  const { version, description } = readPackageJson('package.json') as { version: string; description: string };
  const program = new Command('featmill').description(description).version(version).enablePositionalOptions();
  program.exitOverride().configureOutput({ outputError: () => {} });
  withExamples(
    program,
    'inspect train.csv',
    'pipeline init train.csv --label churned > spec.yaml',
    'pipeline run spec.yaml -o train.parquet --model model.json',
    'pipeline apply spec.yaml test.csv -o test.parquet --model model.json',
  );
  const asked = words.filter((word, at) => !(word === 'help' && at < 2));
  for (const [name, summary, load] of COMMANDS) {
    const path = name.split(' ');
    const command = parentOf(program, path.at(-2))
      .command(path[path.length - 1])
      .description(summary);
    const isAsked = path.every((word, at) => asked[at] === word);
    if (isAsked) (await load()).define(command, asked.slice(path.length));
  }
  return program;
}

export async function runCommand(words: readonly string[]): Promise<void> {
  const program = await buildProgram(words);
  await program.parseAsync(withPlainSwitches(commandAt(program, words).command, words), { from: 'user' });
}

/** The innermost command that the words name, and the words after its name. */
export function commandAt(outer: Command, words: readonly string[]): { command: Command; rest: readonly string[] } {
  const inner = outer.commands.find((candidate) => candidate.name() === words[0]);
  return inner ? commandAt(inner, words.slice(1)) : { command: outer, rest: words };
}
