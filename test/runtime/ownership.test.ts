import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { toOwned } from '../../src/typed-arrays.ts';

const ROOT = join(import.meta.dirname, '../..');

/** The lines that do not compile, as the end of src/typed-arrays.ts. */
function rejectedLines(lines) {
  const path = join(ROOT, 'src/typed-arrays.ts');
  const options = { strict: true, lib: ['lib.es2023.d.ts'], types: [] };
  const host = ts.createCompilerHost(options);
  const original = host.readFile(path);
  host.readFile = (file) => (file === path ? original + lines.join('\n') : ts.sys.readFile(file));
  const program = ts.createProgram([path], options, host);
  const source = program.getSourceFile(path);
  return program
    .getSemanticDiagnostics(source)
    .filter(({ start }) => start >= original.length)
    .map(({ start }) => source.text.split('\n')[source.getLineAndCharacterOfPosition(start).line]);
}

test('the compiler takes a borrowed array for an owned one only once it is copied', () => {
  const accepted = ['toOwned(borrowed)', 'borrowed.slice()', 'borrowed.map(Math.abs)', 'new Float64Array(3)'];
  const rejected = ['borrowed', 'borrowed.subarray(1)', 'borrowed.fill(0)'];
  const assign = (value) => `{ const state: Owned<Float64Array> = ${value}; }`;
  const lines = ['declare const borrowed: Borrowed<Float64Array>;', ...[...accepted, ...rejected].map(assign)];
  expect(rejectedLines(lines)).toEqual(rejected.map(assign));
});

test.for([Float64Array.of(1, 2), Buffer.of(1, 2)])('toOwned copies a %o', (array) => {
  const owned = toOwned(array);
  array.fill(0);
  expect([...owned]).toEqual([1, 2]);
});
