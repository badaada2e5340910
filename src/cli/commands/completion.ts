// `featmill completion`: prints a shell's completion script, and answers that script's requests.
import { readFileSync } from 'node:fs';
import { Argument, type Command } from 'commander';
import { packageFile } from '../../package-files.ts';
import { kebabCase } from '../../stages/kit/params.ts';
import { STAGES } from '../../stages/registry.ts';
import { print } from '../display/print.ts';
import { choicesOf } from '../flags.ts';
import { withExamples } from '../help.ts';
import { buildProgram, commandAt } from '../program.ts';

const TAKE_A_STAGE = ['fit', 'transform', 'stages'];

/** The completions of `partial` after the `typed` words. The shell adds file names by itself. */
async function candidates(typed: string[], partial: string): Promise<string[]> {
  const { command, rest } = commandAt(await buildProgram(typed), typed);
  const awaiting = command.options.find((option) => option.required && option.long === rest.at(-1));
  if (awaiting) return choicesOf(awaiting);
  if (partial.startsWith('-')) {
    const options = command.createHelp().visibleOptions(command);
    return options.flatMap((option) => option.long ?? []);
  }
  if (rest.length > 0) return [];
  if (TAKE_A_STAGE.includes(command.name())) return STAGES.map(({ name }) => kebabCase(name));
  return command.registeredArguments[0]?.argChoices ?? command.commands.map((inner) => inner.name());
}

export function define(command: Command): void {
  command
    .addArgument(new Argument('<shell>', 'The shell.').choices(['bash', 'zsh', 'fish']))
    .argument('[words...]', 'Given by the script: the words so far, after "--", to be completed.');
  withExamples(
    command,
    'completion bash > ~/.local/share/bash-completion/completions/featmill',
    'completion zsh > ~/.zfunc/_featmill',
    'completion fish > ~/.config/fish/completions/featmill.fish',
  );
  command.action(async (shell: string, words: string[]) => {
    if (words.length === 0) return print(readFileSync(packageFile(`completions/featmill.${shell}`), 'utf8'));
    const partial = words[words.length - 1];
    const fitting = (await candidates(words.slice(0, -1), partial)).filter((word) => word.startsWith(partial));
    return print(fitting.map((word) => `${word}\n`).join(''));
  });
}
