// A model that any release saved still opens, whole, and gives the rows that it gave then.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FORMAT_VERSION, modelText, parseModel } from '../src/pipeline/model/model-file.ts';
import { STAGES } from '../src/stages/registry.ts';
import { featmillHere, folderWith, jsonLines, ROOT } from './helpers.ts';
import { agrees } from './support/cases.ts';

const MODELS = join(ROOT, 'test/models');
const versions = Array.from({ length: FORMAT_VERSION }, (_, at) => String(at + 1));
const saved = versions.flatMap((version) => readdirSync(join(MODELS, version)).map((file) => `${version}/${file}`));

test('the current format has a saved model of every stage', () => {
  expect(readdirSync(join(MODELS, String(FORMAT_VERSION)))).toEqual(
    expect.arrayContaining(STAGES.map(({ name }) => `${name}.json`)),
  );
});

test.for(saved)('%s', async (file) => {
  const { model, input, output } = JSON.parse(readFileSync(join(MODELS, file), 'utf8'));
  const { path, read } = folderWith({ 'model.json': model, 'in.csv': input });
  await featmillHere('transform', path('model.json'), path('in.csv'), '-o', path('out.jsonl'));
  expect(agrees(output, jsonLines(read('out.jsonl'))), read('out.jsonl')).toBe(true);
  expect(JSON.parse(modelText(await parseModel(read('model.json'), file)))).toMatchObject(
    JSON.parse(read('model.json')),
  );
});
