import { expect, test } from 'vitest';
import { featmillHere, folderWith } from '../helpers.ts';

async function resultOf(statement) {
  const { path, read } = folderWith({
    'spec.yaml': { stages: [{ type: 'SQLTransformer', statement }] },
    'in.csv': 'a,b,c\n1,2,3\n4,5,6\n',
  });
  await featmillHere('transform', path('spec.yaml'), path('in.csv'), '-o', path('out.csv'));
  return read('out.csv');
}

test('SET replaces columns where they stand, each seeing those before it, and DROP removes them', async () => {
  const statement = '(SELECT * FROM __THIS__ ORDER BY a DESC) |> SET a = c * 10, b = a + b |> DROP c';
  expect(await resultOf(statement)).toBe('a,b\n60,65\n30,32\n');
});

test.each([
  ['SET d = 1', /no column "d"/],
  ['SET a = sum(b)', /sum/],
  ['WHERE a > 1', /pipe operator other than SET and DROP/],
])('|> %s is refused', async (operator, message) => {
  await expect(resultOf(`SELECT * FROM __THIS__ |> ${operator}`)).rejects.toThrow(message);
});
