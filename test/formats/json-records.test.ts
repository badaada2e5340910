// JSON arrays of objects, and objects that run over several lines.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FeatmillError } from '../../src/errors.ts';
import { reader } from '../../src/formats/jsonl/reader.ts';
import { afterLastObject, JsonLinesRewriter } from '../../src/formats/jsonl/records.ts';
import { featmillHere, folderWith, jsonLines } from '../helpers.ts';
import { readTable } from './in-process.ts';

const ROWS = [
  { a: 1, b: 'x}, {"y\\', m: { k: [1, { z: null }] } },
  { a: 2, b: ' two  spaces ', m: { k: [] } },
];
const pretty = (value) => JSON.stringify(value, null, 2);

async function converted(content, name = 'in.json') {
  const { path, read } = folderWith({ spec: { stages: [] }, [name]: content });
  await featmillHere('transform', path('spec'), path(name), '-o', path('out.jsonl'), '--threads', '1');
  return jsonLines(read('out.jsonl'));
}

test.each([
  ['one line', JSON.stringify(ROWS)],
  ['pretty-printed', `${pretty(ROWS)}\n`],
  ['CRLF and a byte order mark', `\ufeff${pretty(ROWS).replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${pretty(ROWS)}`, 'utf16le')],
  ['gzip', gzipSync(pretty(ROWS))],
  ['pages of an API', ROWS.map((row) => JSON.stringify([row])).join('')],
  ['objects as jq prints them', ROWS.map(pretty).join('\n')],
  ['objects on one line', ROWS.map((row) => JSON.stringify(row)).join('')],
  ['objects with commas', ROWS.map((row) => JSON.stringify(row)).join(',\n')],
])('%s', async (_, content) => {
  expect(await converted(content)).toEqual(ROWS);
});

test.each([
  ['[\n{"a": 1},\n{"a": 2,\n "b": oops}\n]', ':4: "oops}" is not valid JSON'],
  ['[\n{"a": 1 2}\n]', ':2: "2}" is not valid JSON'],
  ['[\n{"a": "x\n"}\n]', ':2: "\\"x" is not valid JSON'],
  ['[\n{"a": 1}\n{"a": 2}]', ':3: "{\\"a\\": 2}]" follows an object with no comma'],
  ['[\n{"a": 1},\n7]', ':3: "7]" is not a JSON object'],
  ['[\n{"a": 1},\n{"a": 1,\n"a": 2}]', ':3: the key "a" is given twice'],
  ['[\n{"a": 1},\n', ':3: the JSON array is never closed'],
  ['[\n{"a": 1},\n{"a": 2', ':3: "{\\"a\\": 2" starts an object that is never closed'],
  ['[{"a": 1}]\nDone', ':2: "Done" comes after the end of the array'],
  [`[{"a": ${'['.repeat(100)}${']'.repeat(100)}}]`, 'is not valid JSON'],
])('%j is refused', async (content, message) => {
  await expect(converted(content)).rejects.toThrow(message);
});

test('rows, types and line numbers hold across chunks', async () => {
  const rows = Array.from({ length: 25_000 }, (_, id) => ({ id, text: '}'.repeat(100) }));
  rows.push({ id: 0.5, text: 'last' });
  expect(await converted(pretty(rows))).toEqual(rows);
  await expect(converted(pretty(rows).replace('"last"', 'last'))).rejects.toThrow(`in.json:${4 * rows.length}: `);
});

test('an array comes from a pipe, and inspect tells data from a model', () => {
  const { output } = folderWith({ spec: { stages: [] }, 'objects.json': ROWS.map(pretty).join('\n') });
  expect(jsonLines(output('transform spec --from jsonl', { input: pretty(ROWS) }))).toEqual(ROWS);
  expect(JSON.parse(output('inspect objects.json --json')).rows).toBe(2);
});

const arrays = fc
  .tuple(fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 })), { maxLength: 5 }), fc.nat(2))
  .map(([rows, indent]) => JSON.stringify(rows, null, indent));

test('wherever a chunk ends, the objects are those that JSON.parse finds', () => {
  const property = fc.property(arrays, fc.nat(), (text, position) => {
    const bytes = Buffer.from(text);
    const cut = afterLastObject(bytes.subarray(0, position % bytes.length));
    const parts = [bytes.subarray(0, cut), bytes.subarray(cut)].map((part) =>
      new JsonLinesRewriter(part).rewrite(true),
    );
    expect(jsonLines(Buffer.concat(parts.map((part) => part.bytes)).toString())).toEqual(JSON.parse(text));
    expect(parts[0].lineCount + parts[1].lineCount).toBe(text.split('\n').length - 1);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('damage is either refused with a message, or leaves as many rows as JSON.parse finds', {
  tags: 'slow',
}, async () => {
  const text = pretty(ROWS);
  const damage = fc.tuple(fc.nat(text.length - 2), fc.nat(3), fc.constantFrom('', ...'{}[],:"\\ \n1'));
  const property = fc.asyncProperty(damage, async ([position, removed, inserted]) => {
    const damaged = text.slice(0, position + 1) + inserted + text.slice(position + 1 + removed);
    const result = await readTable(reader, damaged).catch((error) => error);
    if (result instanceof Error) expect(result).toBeInstanceOf(FeatmillError);
    else expect(Object.values(result.table)[0]).toHaveLength(JSON.parse(damaged.replace(/,\s*\]\s*$/, ']')).length);
  });
  await fc.assert(property, { seed: 2, numRuns: 400 });
});

test('an array that is cut short anywhere is refused', async () => {
  const text = JSON.stringify(ROWS);
  for (let length = 1; length < text.length; length++) {
    await expect(readTable(reader, text.slice(0, length))).rejects.toBeInstanceOf(FeatmillError);
  }
});
