// Builds the command: the source, and the libraries that a quick start needs, as the scripts that bin/chunks.js loads.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { splitChunks } from './split-chunks.js';
import { writeCodeCaches } from './write-code-caches.js';

/** What these import is joined in dist/bundle.js, as one script loads sooner than dozens. */
const EVERYDAY_ENTRY_POINTS = [
  'src/cli/main.ts',
  'src/cli/commands/transform.ts',
  'src/formats/csv/reader.ts',
  'src/formats/jsonl/writer.ts',
];

/** What the command's bundle and the library's have in common. Each provides `importMeta`. */
export function bundleOptions() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  return {
    define: { 'import.meta': 'importMeta' },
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
  writeFileSync(
    'dist/LICENCES.txt',
    `bundle.js, chunks/ and library.js hold these libraries.\n\n${notices.join('\n\n')}`,
  );
}

/** esbuild leaves patterns as they are, and one character beyond ASCII doubles the size of V8's copy of the source. */
function escapeNonAscii(text) {
  return text.replace(/[\u0080-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function writeScript(name, chunks, buildId) {
  const entries = chunks.map((chunk) => `'${chunk.name}': ${chunk.text},\n`);
  writeFileSync(`dist/${name}.js`, escapeNonAscii(`({ build: '${buildId}', chunks: {\n${entries.join('')}} })\n`));
}

/** Gives the names of the scripts. */
function writeScripts(chunks) {
  const nameOf = (path) => chunks.find((chunk) => chunk.entryPoint === path).name;
  const everyday = new Set(EVERYDAY_ENTRY_POINTS.map(nameOf));
  // A set's iterator also visits what is added on the way.
  for (const name of everyday) {
    for (const imported of chunks.find((chunk) => chunk.name === name).imports) everyday.add(imported);
  }
  const scripts = new Map([['bundle', chunks.filter(({ name }) => everyday.has(name))]]);
  for (const chunk of chunks) {
    if (!everyday.has(chunk.name)) scripts.set(`chunks/${chunk.name}`, [chunk]);
  }
  const buildId = createHash('sha256').update(JSON.stringify(chunks)).digest('hex').slice(0, 16);
  mkdirSync('dist/chunks', { recursive: true });
  for (const [name, members] of scripts) writeScript(name, members, buildId);
  return [...scripts.keys()];
}

/** `threads` maps the name of each kind of worker to its source. It is started from `dist/NAME.js`. */
export async function bundle(threads) {
  for (const name of existsSync('dist') ? readdirSync('dist') : []) {
    if (name !== 'kernels') rmSync(`dist/${name}`, { recursive: true });
  }
  const entryPoints = ['src/cli/main.ts', 'src/cli/program.ts', ...Object.values(threads)];
  const { inputs, chunks } = await splitChunks(entryPoints, bundleOptions());
  const scripts = writeScripts(chunks);
  writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
  for (const [name, path] of Object.entries(threads)) {
    const chunk = chunks.find(({ entryPoint }) => entryPoint === path);
    writeFileSync(`dist/${name}.js`, `require('../bin/chunks.js').loadChunk('${chunk.name}');\n`);
  }
  writeLicences(inputs);
  await writeCodeCaches(scripts);
}
