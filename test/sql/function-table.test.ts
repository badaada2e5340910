import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FUNCTION_FAMILIES, FUNCTION_NAMES } from '../../src/sql/functions/registry.ts';
import { ROOT } from '../helpers.ts';

const definitions = Object.values(FUNCTION_FAMILIES).flat();

test('no name is entered twice', () => {
  expect(definitions.flatMap(({ names }) => names)).toEqual(FUNCTION_NAMES);
});

test("Spark's answer is recorded for every function that its SQL has", () => {
  const folder = join(ROOT, 'test/cases');
  const files = readdirSync(folder).filter((name) => name.startsWith('SQLTransformer'));
  const cases = files.flatMap((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')));
  const statements = cases.filter((recorded) => recorded.expect.rows).map(({ stages }) => stages[0].statement);
  const called = new Set(statements.join(' ').match(/\w+(?=\()/g));
  expect(FUNCTION_NAMES.filter((name) => !called.has(name))).toEqual(['vector_to_array', 'array_to_vector']);
});

/** Functions with the same parameters share a line. */
function familyList(family) {
  const namesBySignature = new Map();
  for (const { names, signature } of family) {
    namesBySignature.set(signature, [...(namesBySignature.get(signature) ?? []), ...names]);
  }
  const lines = [...namesBySignature].map(([signature, names]) => {
    return `- \`(${signature})\`: ${names.map((name) => `\`${name}\``).join(', ')}`;
  });
  return lines.join('\n');
}

test('docs/sql.md lists the table; `npx vitest run test/sql -u` rewrites it', async () => {
  const path = join(ROOT, 'docs/sql.md');
  const mark = '<!-- The rest of this page is generated from the table of functions. -->';
  const sections = Object.entries(FUNCTION_FAMILIES).map(([title, family]) => `### ${title}\n\n${familyList(family)}`);
  const [written] = readFileSync(path, 'utf8').split(mark);
  await expect(`${written}${[mark, ...sections].join('\n\n')}\n`).toMatchFileSnapshot(path);
});
