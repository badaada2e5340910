// The first argument of `fit` and `transform`: a file, or the name of a stage whose parameters are then flags.
import { statSync } from 'node:fs';
import { Command } from 'commander';
import { loadSpecOrModel, specOf } from '../engine/load.ts';
import type { Spec } from '../pipeline/spec/spec.ts';
import { readStage } from '../pipeline/spec/stage-record.ts';
import type { Stage } from '../stages/kit/stage.ts';
import { findStage, requireStage } from '../stages/registry.ts';
import { inputFlags, outputFlags, runFlags } from './common-flags.ts';
import { FlagSet, withPlainSwitches } from './flags.ts';

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
}

function isFlag(word: string): boolean {
  return word.startsWith('-') && word !== '-';
}

/** Whether the next word is the flag's value. `--to=csv` and `-oout.csv` have theirs attached. */
function takesNextWord(flag: string, shared: Command): boolean {
  if (/^(-h|--help)$|^--.*=|^-\w./.test(flag)) return false;
  return shared.options.find((option) => option.long === flag)?.required ?? true;
}

/**
 * Finds the first argument that is not a flag. A stage's flags depend on it, so only the shared flags are known yet.
 */
function firstOperand(words: readonly string[]): string | undefined {
  if (!isFlag(words[0] ?? '')) return words[0];
  const shared = new Command();
  for (const addFlags of [inputFlags, outputFlags, runFlags]) addFlags(shared);
  const plain = withPlainSwitches(shared, words);
  let at = 0;
  while (at < plain.length && isFlag(plain[at])) at += takesNextWord(plain[at], shared) ? 2 : 1;
  return plain[at];
}

function namedStage(word: string | undefined): Stage | undefined {
  if (word === undefined || !/^\w[\w-]*$/.test(word) || isFile(word)) return undefined;
  return findStage(word) ?? (statSync(word, { throwIfNoEntry: false }) ? undefined : requireStage(word));
}

/** Adds the stage's flags if `words` name a stage. Returns a function that loads the argument as a spec. */
export function pipelineArgument(command: Command, words: readonly string[]): (subject: string) => Promise<Spec> {
  const stage = namedStage(firstOperand(words));
  if (!stage) return loadSpecOrModel;
  const flags = new FlagSet(command, `${stage.name}:`, stage.params);
  return async () => specOf({ stages: [readStage(stage, await flags.rawValues(), 1)] });
}
