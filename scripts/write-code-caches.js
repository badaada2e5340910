// Saves V8's code for each built script. V8 compiles a function at its first call, so some usual jobs are done first.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const require = createRequire(import.meta.url);
const PENGUINS = 'fixtures/penguins.csv';

/** The common types that the penguins lack. */
const SAMPLE = 'price,day,time,paid,note\n1.5,2024-02-29,2024-02-29T10:00:00Z,true,"a, b"\n';

/** Lists of commands. A script's code is saved after the first list that loads it, so rarer jobs add nothing to it. */
function jobsIn(folder) {
  const file = (name) => join(folder, name);
  const model = file('model.json');
  writeFileSync(file('sample.csv'), SAMPLE);
  return [
    [
      ['fit', 'examples/penguins/spec.yaml', '-o', model],
      ['transform', model, PENGUINS, '-o', file('out.csv')],
      ['transform', model, PENGUINS, '-o', file('out.jsonl')],
      ['transform', 'binarizer', file('sample.csv'), '--input-col', 'price', '-o', file('out.jsonl')],
    ],
    [
      ['transform', 'normalizer', file('out.jsonl'), '--input-col', 'price', '-o', file('out.parquet')],
      ['transform', 'binarizer', file('out.parquet'), '--input-col', 'price', '-o', file('out.csv')],
    ],
  ];
}

export async function writeCodeCaches(names) {
  // What an earlier run left in the user's cache folder must not get into the package.
  process.env.NODE_DISABLE_COMPILE_CACHE = '1';
  const { loadChunk, loadScript, scripts } = require('../bin/chunks.js');
  const { DIST, writeCache } = require('../bin/code-cache.js');
  const saved = new Set();
  const saveLoaded = () => {
    for (const [name, { source, script }] of scripts) {
      if (!saved.has(name)) writeCache(DIST, name, source, script.createCachedData());
      saved.add(name);
    }
  };

  const { runCommand } = loadChunk('cli-program');
  const folder = mkdtempSync(join(tmpdir(), 'featmill-build-'));
  try {
    for (const commands of jobsIn(folder)) {
      for (const words of commands) await runCommand([...words, '--quiet']);
      saveLoaded();
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  for (const name of names) {
    if (!scripts.has(name)) loadScript(name);
  }
  saveLoaded();
}
