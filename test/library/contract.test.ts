// For every stage, the library and `serve` give the command's model and features, bit for bit.
import { expect, test } from 'vitest';
import { fit, loadModel } from '../../src/index.ts';
import { serveLines } from '../../src/library/line-protocol.ts';
import { RowTransformer } from '../../src/library/row-transformer.ts';
import { parseModel } from '../../src/pipeline/model/model-file.ts';
import { STAGES } from '../../src/stages/registry.ts';
import { featmillHere, folderWith, jsonLines } from '../helpers.ts';

/** A value as JSON Lines would give it back. JSON's digits read back as the very same double. */
function asJson(value) {
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (value instanceof Date) return value.toISOString().replace('.000Z', 'Z');
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value, asJson);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, asJson(item)]));
}

async function served(modelText, lines) {
  const transformer = await RowTransformer.open(await parseModel(modelText, 'model'), {});
  const replies = [];
  await serveLines([Buffer.from(lines)], (reply) => void replies.push(JSON.parse(Buffer.from(reply))), transformer, {});
  await transformer.close();
  return replies.flatMap(({ rows }) => rows);
}

test.for(STAGES.map((stage) => [stage.name, stage]))('%s', async ([type, { example }]) => {
  const spec = { stages: [{ type, ...example.params }] };
  const { path, read, write } = folderWith({ 'spec.json': spec, 'none.json': { stages: [] }, 'in.csv': example.data });
  await featmillHere('transform', path('none.json'), path('in.csv'), '-o', path('in.jsonl'));
  await featmillHere('fit', path('spec.json'), path('in.csv'), '-o', path('command.json'));
  await featmillHere('transform', path('command.json'), path('in.csv'), '-o', path('out.jsonl'));
  const rows = jsonLines(read('in.jsonl'));
  const expected = jsonLines(read('out.jsonl'));
  expect(expected.length).toBeGreaterThan(0);

  await (await fit(spec, path('in.csv'))).save(path('library.json'));
  expect(read('library.json')).toBe(read('command.json'));

  write('rows.jsonl', rows.map((row) => JSON.stringify(row)).join('\n'));
  await featmillHere('fit', path('spec.json'), path('rows.jsonl'), '-o', path('of-lines.json'));
  await (await fit(spec, rows)).save(path('of-rows.json'));
  expect(read('of-rows.json')).toBe(read('of-lines.json'));

  const model = await loadModel(JSON.parse(read('command.json')));
  const together = await model.transform(rows);
  const singly = await Promise.all(rows.map((row) => model.transformRow(row)));
  await model.close();
  expect(asJson(together)).toStrictEqual(expected);
  expect(asJson(singly.filter((row) => row !== null))).toStrictEqual(expected);
  expect(await served(read('command.json'), read('in.jsonl'))).toStrictEqual(expected);
});
