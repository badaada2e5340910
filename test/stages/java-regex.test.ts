import { expect, test } from 'vitest';
import { translateJavaRegex } from '../../src/java-regex/translate.ts';
import { fitAndApply, tableOf, valuesIn } from './in-memory.ts';

test.each([
  ['\\Ga', '\\G'],
  ['\\X', '\\X'],
  ['\\N{DIGIT ONE}', '\\N'],
  ['\\p{InTagbanwa}', '\\p{InTagbanwa}'],
  ['(a)?\\1', 'may not have matched'],
  ['(?i)(a)\\1', 'under the flag i'],
  ['(?<=a++)b', 'inside a lookbehind'],
  ['(?<=a*b+)c', 'unbounded length'],
  ['(|a)+', 'match nothing first'],
  ['[a', 'not closed'],
  ['a)', 'closes nothing'],
  ['[z-a]', 'backwards'],
  ['*a', 'repeats nothing'],
  ['a\\', 'ends too early'],
  ['('.repeat(5000), 'nested'],
])('refuses %s by name', (pattern, mention) => {
  expect(() => translateJavaRegex(pattern)).toThrow(mention);
});

test("groups keep Java's numbers, though possessive parts add groups", () => {
  const { regex, groups } = translateJavaRegex('(?>(\\w)++)-(?<tail>\\d+)');
  const match = regex.exec('abc-42');
  expect(groups.map((index) => match[index])).toEqual(['abc-42', 'c', '42']);
});

async function tokens(texts, params) {
  const table = tableOf(
    { x: 'string' },
    texts.map((text) => [text]),
  );
  return valuesIn(await fitAndApply({ type: 'RegexTokenizer', inputCol: 'x', ...params }, table), 'x');
}

test.each(['\\s+', '\\W', '[a-c]++', '[^,]+', '\\w\\w+', '[a-e]{2,}', '(\\w)\\w{2,}+'])(
  'the table for %s finds what the regular expression does',
  async (pattern) => {
    const texts = ['', ' ', ',a,,bc, ', 'abc  def\tab', ' é, b ', null, 'x'];
    for (let length = 12; length < 36; length++) texts.push('ab'.padEnd(length, length % 2 ? 'c' : ', ab'));
    const general = `${pattern}(?:)`;
    expect(translateJavaRegex(pattern).run).toBeDefined();
    expect(translateJavaRegex(general).run).toBeUndefined();
    for (const gaps of [true, false]) {
      const params = { gaps, minTokenLength: 0 };
      expect(await tokens(texts, { pattern, ...params })).toEqual(await tokens(texts, { pattern: general, ...params }));
    }
  },
);

test('an empty match never splits a character', async () => {
  expect(await tokens(['a😀é'], { pattern: '' })).toEqual([['a', '😀', 'é']]);
});
