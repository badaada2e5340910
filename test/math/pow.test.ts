import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { pow } from '../../src/math/pow.ts';
import { ROOT, seededRandom } from '../helpers.ts';

const isOldEngine = Number.parseInt(process.versions.node, 10) <= 22 && process.arch === 'x64';

test('zeros, infinities, signs and the ends of the range are as in the language', () => {
  const bases = [0, -0, 1, -1, 4, -4, 0.25, Infinity, -Infinity, Number.NaN];
  const powers = [0, 1, -1, 2, 3, -3, 0.5, -0.5, 511, 512, -537, -538, 2 ** 40, 1e20, Infinity, -Infinity, Number.NaN];
  for (const x of bases) {
    expect(powers.map((y) => pow(x, y))).toEqual(powers.map((y) => x ** y));
  }
});

test('it has the digits of Node 20 and 22, and is within one digit of later releases', () => {
  const random = seededRandom(3);
  const wrong = [];
  for (let round = 0; round < 20_000; round++) {
    const pairs = [
      [random() * 100, 3],
      [random() * 1e6, 1 / 3],
      [random() * 4 - 2, Math.floor(random() * 60) - 30],
      [2 ** (random() * 2098 - 1074), random() * 4 - 2],
      [1 + (random() - 0.5) * 1e-7, random() * 1e10],
    ];
    for (const [x, y] of pairs) {
      const slack = isOldEngine ? 0 : Math.max(Math.abs(x ** y) * Number.EPSILON, Number.MIN_VALUE);
      if (pow(x, y) !== x ** y && !(Math.abs(pow(x, y) - x ** y) <= slack)) wrong.push([x, y]);
    }
  }
  expect(wrong).toEqual([]);
});

test('a power on which the releases of Node disagree has one value', () => {
  expect(pow(10, 26)).toBe(9.999999999999999e25);
});

/** The exact ones, and those that were measured to be the same on each release. */
const STABLE_FUNCTIONS = new Set([
  ...['abs', 'ceil', 'clz32', 'floor', 'fround', 'imul', 'max', 'min', 'round', 'sign', 'sqrt', 'trunc'],
  ...['acos', 'atanh', 'cos', 'expm1', 'hypot', 'log', 'log1p', 'log2', 'sin'],
]);

/** A power of 2, a square and a bigint are exact or rounded once. So are the powers of 10 that scale a file's digits. */
function isStablePower({ left, right }, path) {
  if (ts.isBigIntLiteral(left) || left.getText() === '2' || right.getText() === '2') return true;
  return left.getText() === '10' && path.startsWith('formats');
}

function unstableMaths(path, text) {
  const found = [];
  const visit = (node) => {
    const operator = ts.isBinaryExpression(node) ? node.operatorToken.getText() : '';
    if (operator.startsWith('**') && !isStablePower(node, path)) found.push(`${path}: ${node.getText()}`);
    if (ts.isPropertyAccessExpression(node) && node.expression.getText() === 'Math') {
      const isFunction = typeof Math[node.name.text] === 'function' && node.name.text !== 'random';
      if (isFunction && !STABLE_FUNCTIONS.has(node.name.text)) found.push(`${path}: ${node.getText()}`);
    }
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true));
  return found;
}

test('the source uses no maths whose last digit depends on the release of Node', () => {
  expect(unstableMaths('a.ts', 'x ** 3; x **= p; Math.pow(x, 2); xs.map(Math.tanh); 2 ** k')).toHaveLength(4);
  const paths = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((path) => path.endsWith('.ts'));
  expect(paths.flatMap((path) => unstableMaths(path, readFileSync(join(ROOT, 'src', path), 'utf8')))).toEqual([]);
});
