// The first argument of `fit` and `transform`: a file, or the name of a stage whose parameters are then flags.
import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { loadSpecOrModel } from '../pipeline/spec/load.ts';
import type { Spec } from '../pipeline/spec/spec.ts';
import { readStage } from '../pipeline/spec/stage-record.ts';
import type { Stage } from '../stages/kit/stage.ts';
import { findStage, requireStage } from '../stages/registry.ts';
import { FlagSet } from './flags.ts';

const SWITCHES = /^--(quiet|help|safe-names|spreadsheet-safe|(no-)?(output-)?header)$|=/;

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
}

/** The flags depend on this argument, so it is picked out before they are parsed. */
function firstOperand(words: readonly string[]): string | undefined {
  for (let at = 0; at < words.length; at++) {
    if (!words[at].startsWith('-') || words[at] === '-') return words[at];
    if (!SWITCHES.test(words[at]) && words[at] !== '-h') at++;
  }
  return undefined;
}

function namedStage(word: string | undefined): Stage | undefined {
  if (word === undefined || !/^\w[\w-]*$/.test(word) || isFile(word)) return undefined;
  return findStage(word) ?? (statSync(word, { throwIfNoEntry: false }) ? undefined : requireStage(word));
}

/** Adds the stage's flags, if `words` name a stage, and returns the way to load the subject. */
export function subjectOf(command: Command, words: readonly string[]): (subject: string) => Promise<Spec> {
  const stage = namedStage(firstOperand(words));
  if (!stage) return loadSpecOrModel;
  const flags = new FlagSet(command, `${stage.name}:`, stage.params);
  return async () => {
    const record = readStage(stage, await flags.written(), 1);
    return { recipe: { stages: [record] }, inputPaths: [], input: {}, output: {} };
  };
}
