// Joins the source, and the libraries that a quick start needs, into one script. bin/launch.js loads it.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';

/** What the command's bundle and the library's have in common. Each defines `bundleUrl` in its banner. */
export function bundleOptions() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  return {
    define: { 'import.meta.url': 'bundleUrl' },
    supported: { 'dynamic-import': false },
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    external: Object.keys(dependencies),
    logLevel: 'warning',
  };
}

function writeLicences(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((candidate) => /^licen[cs]e/i.test(candidate));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
  });
  writeFileSync('dist/LICENCES.txt', `bundle.js and library.js hold these libraries.\n\n${notices.join('\n\n')}`);
}

/** esbuild leaves patterns as they are, and one character beyond ASCII doubles the size of V8's copy of the source. */
function escapeNonAscii(path) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(/[\u0080-\uffff]/g, escaped));
}

/** The common types that the penguins lack. */
function writeSample(folder) {
  const path = join(folder, 'sample.csv');
  writeFileSync(path, 'price,day,time,paid,note\n1.5,2024-02-29,2024-02-29T10:00:00Z,true,"a, b"\n');
  return path;
}

/** V8 compiles a function at its first call, so an everyday job is done before the code is saved. */
async function writeCodeCache() {
  const { BUILD_CACHE, load } = createRequire(import.meta.url)('../bin/launch.js');
  const { entries, saveCode } = load();
  const folder = mkdtempSync(join(tmpdir(), 'featmill-build-'));
  const run = (...words) => entries.program().runCommand([...words, '--quiet']);
  try {
    await run('fit', 'examples/penguins/spec.yaml', '-o', join(folder, 'model.json'));
    for (const format of ['csv', 'jsonl']) {
      await run('transform', join(folder, 'model.json'), 'fixtures/penguins.csv', '-o', join(folder, `out.${format}`));
    }
    await run('transform', 'binarizer', writeSample(folder), '--input-col', 'price', '-o', join(folder, 'out.jsonl'));
  } finally {
    rmSync(folder, { recursive: true });
  }
  saveCode(BUILD_CACHE);
}

/** `threads` maps the name of each kind of worker to its source. It is started from `dist/NAME.js`. */
export async function bundle(threads) {
  for (const name of existsSync('dist') ? readdirSync('dist') : []) {
    if (name !== 'kernels') rmSync(`dist/${name}`, { recursive: true });
  }
  const sources = Object.entries({ main: 'src/cli/main.ts', program: 'src/cli/program.ts', ...threads });
  const { metafile } = await build({
    ...bundleOptions(),
    stdin: {
      contents: sources.map(([name, path]) => `entries['${name}'] = () => require('./${path}');`).join('\n'),
      resolveDir: '.',
    },
    banner: { js: "(function (require, bundleUrl) {\n'use strict';\nconst entries = {};" },
    footer: { js: 'return entries;\n})' },
    outfile: 'dist/bundle.js',
    minifyWhitespace: true,
    lineLimit: 200,
    metafile: true,
  });
  escapeNonAscii('dist/bundle.js');
  writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
  for (const name of Object.keys(threads)) {
    writeFileSync(`dist/${name}.js`, `require('../bin/launch.js').load().entries['${name}']();\n`);
  }
  writeLicences(Object.keys(metafile.inputs));
  await writeCodeCache();
}
