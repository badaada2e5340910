// Adds to test/models a model of each stage, in each format version that has none. It never replaces one.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { featmill, ROOT, scratchFolder } from './run-featmill.js';

/** For each format version, flags that make a model need it. */
const FLAGS_BY_VERSION = [[], ['--encoding', 'windows-1252', '--decimal', 'point']];

const scratch = scratchFolder();
const [specPath, modelPath] = ['spec.yaml', 'model.json'].map((name) => join(scratch, name));

function saveModel(name, example, flags) {
  writeFileSync(specPath, example.spec);
  featmill(['fit', specPath, '-o', modelPath, '--quiet', ...flags], example.data);
  const model = readFileSync(modelPath, 'utf8').trim();
  const folder = join(ROOT, `test/models/${JSON.parse(model).formatVersion}`);
  if (existsSync(`${folder}/${name}.json`)) return;
  const rows = featmill(['transform', modelPath, '--to', 'jsonl', '--quiet'], example.data)
    .trim()
    .replaceAll('\n', ',\n');
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    `${folder}/${name}.json`,
    `{"input": ${JSON.stringify(example.data)},\n"output": [\n${rows}\n],\n"model": ${model}}\n`,
  );
}

for (const { name, example } of JSON.parse(featmill(['stages', '--json']))) {
  for (const flags of FLAGS_BY_VERSION) saveModel(name, example, flags);
}
