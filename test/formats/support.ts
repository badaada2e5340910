// Runs commands in this process on files in a test's folder, and gives their rows and notices.
import { vi } from 'vitest';
import { Console } from '../../src/cli/display/console.ts';
import { runCommand } from '../../src/cli/program.ts';
import { folderWith, jsonLines } from '../helpers.ts';

const wordsOf = (flags) => (typeof flags === 'string' ? flags.split(' ').filter(Boolean) : flags);

async function withNotices(words) {
  const written = [];
  const spy = vi.spyOn(Console.prototype, 'notify').mockImplementation((text) => written.push(text));
  try {
    await runCommand(words);
  } catch (error) {
    throw Object.assign(error, { message: `${error.message}\n${error.hint}` });
  } finally {
    spy.mockRestore();
  }
  return written.join('\n');
}

/** The rows of a file as the stages leave them. The error of a failure has its hint on a second line. */
export async function readRows(content, { name = 'in.csv', flags = '', stages = [] } = {}) {
  const { path, read } = folderWith({ [name]: content, 'spec.json': { stages } });
  const words = ['pipeline', 'run', path('spec.json'), path(name), '-o', path('out.jsonl'), ...wordsOf(flags)];
  const notices = await withNotices(words);
  return { rows: jsonLines(read('out.jsonl')), notices };
}

/** Fits on a file, and gives the model with a function that applies it to another. */
export async function fitOn(content, stages, { name = 'train.csv', flags = '' } = {}) {
  const { path, read, write } = folderWith({ [name]: content, 'spec.json': { stages } });
  await withNotices(['fit', path('spec.json'), path(name), '-o', path('model.json'), ...wordsOf(flags)]);
  async function apply(other, { name: otherName = name, flags: otherFlags = '' } = {}) {
    write(`new-${otherName}`, other);
    const files = [path('model.json'), path(`new-${otherName}`), '-o', path('out.jsonl')];
    await withNotices(['transform', ...files, ...wordsOf(otherFlags)]);
    return jsonLines(read('out.jsonl'));
  }
  return { model: JSON.parse(read('model.json')), apply };
}
