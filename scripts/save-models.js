// Adds to test/models a model of each stage that has none for the current format. It never replaces one.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { featmill, ROOT, scratchFolder } from './run-featmill.js';

const scratch = scratchFolder();
const [specPath, modelPath] = ['spec.yaml', 'model.json'].map((name) => join(scratch, name));

for (const { name, example } of JSON.parse(featmill(['stages', '--json']))) {
  writeFileSync(specPath, example.spec);
  featmill(['fit', specPath, '-o', modelPath, '--quiet'], example.data);
  const model = readFileSync(modelPath, 'utf8').trim();
  const folder = join(ROOT, `test/models/${JSON.parse(model).formatVersion}`);
  if (existsSync(`${folder}/${name}.json`)) continue;
  const rows = featmill(['transform', modelPath, '--to', 'jsonl', '--quiet'], example.data)
    .trim()
    .replaceAll('\n', ',\n');
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    `${folder}/${name}.json`,
    `{"input": ${JSON.stringify(example.data)},\n"output": [\n${rows}\n],\n"model": ${model}}\n`,
  );
}
