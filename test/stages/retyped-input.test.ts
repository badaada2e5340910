// These stages treat numbers and text differently, so new data must be read as the fit read it.
import { describe, expect, test } from 'vitest';
import { folderWith, jsonLines } from '../helpers.ts';

describe.each([
  { type: 'FeatureHasher', inputCols: ['price', 'code'] },
  { type: 'RFormula', formula: '~ price + code - 1' },
])('$type', (stage) => {
  function fitted() {
    const folder = folderWith({ 'spec.yaml': { stages: [stage] }, 'train.csv': 'price,code\n7,12\n8,x9' });
    folder.output('fit spec.yaml train.csv -o m.json');
    return folder;
  }

  test('refuses a word in a column of numbers', () => {
    const { status, stderr } = fitted().run('transform m.json', { input: 'price,code\nfree,12' });
    expect(status).toBe(1);
    expect(stderr).toContain('"free", which is not a number');
  });

  test('still takes padded digits for a number, and a code of digits for a label', () => {
    const folder = fitted();
    const [expected] = jsonLines(folder.output('transform m.json train.csv --select features --to jsonl'));
    const output = folder.output('transform m.json --select features --to jsonl', { input: 'price,code\n007,12' });
    expect(jsonLines(output)).toEqual([expected]);
  });
});
