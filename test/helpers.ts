import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { runCommand } from '../src/cli/program.ts';
import { runHere } from './support/run-here.ts';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const BIN = join(ROOT, 'bin/featmill.js');

const wordsOf = (args) => (typeof args === 'string' ? args.split(' ') : args);

function outputOf(args, { status, stdout, stderr }) {
  if (status !== 0) throw new Error(`featmill ${args} ended with ${status}: ${stderr}`);
  return stdout;
}

export function jsonLines(text) {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** A folder for one test, with the given files. Anything but text and bytes is written as JSON, which is YAML too. */
export function folderWith(files = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'featmill-test-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  const folder = {
    dir,
    path: (name) => join(dir, name),
    list: () => readdirSync(dir).sort(),
    read: (name) => readFileSync(join(dir, name), 'utf8'),
    bytes: (name) => readFileSync(join(dir, name)),
    write(name, content) {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      const isBytes = typeof content === 'string' || content instanceof Uint8Array;
      writeFileSync(join(dir, name), isBytes ? content : JSON.stringify(content));
    },
    /** Runs the real binary here. `args` is a list, or words with spaces between them. */
    run(args, options = {}) {
      const settings = { cwd: dir, encoding: 'utf8', maxBuffer: 2 ** 30, input: '', ...options };
      return spawnSync(process.execPath, [BIN, ...wordsOf(args)], settings);
    },
    /** The same for a run that must succeed; gives its standard output. */
    output: (args, options) => outputOf(args, folder.run(args, options)),
    /** As `run` and `output`, but in this process, for a small input in files. */
    runHere: (args) => runHere(dir, wordsOf(args)),
    outputHere: async (args) => outputOf(args, await folder.runHere(args)),
    start: (args, options = {}) => spawn(process.execPath, [BIN, ...wordsOf(args)], { cwd: dir, ...options }),
    /** Runs a line of bash here, in which `featmill` is the binary. */
    shell(line, options = {}) {
      const script = 'set -o pipefail; featmill() { "$NODE" "$BIN" "$@"; }; ';
      const env = { ...process.env, NODE: process.execPath, BIN, ...options.env };
      return spawnSync('bash', ['-c', script + line], { cwd: dir, encoding: 'utf8', input: '', ...options, env });
    },
  };
  for (const [name, content] of Object.entries(files)) folder.write(name, content);
  return folder;
}

/** Runs a command in this process, which is far quicker than the binary. Paths must be absolute. Throws its error. */
export async function featmillHere(...words) {
  await runCommand([...words, '--quiet']);
}

/** Numbers from 0 up to 1 that depend on the seed alone. */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
  };
}
