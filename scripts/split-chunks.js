// Splits the command's code at each `import()`, and turns each chunk into a function that bin/chunks.js can call.
// Node's own loader of ES modules is slower to start, and takes no code cache before Node 22.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, transform } from 'esbuild';

const STATIC_IMPORT = /^import (?:\{([^}]*)\} from )?"\.\/([^"]+\.js)";$/gm;
const DYNAMIC_IMPORT = /\bimport\("\.\/([^"]+\.js)"\)/g;
const EXPORT_LIST = /^export \{([^}]*)\};$/m;

/** A chunk gets the values of its imports once, so it would miss a later assignment to one. */
function refuseMutableExports(paths) {
  for (const path of paths) {
    if (/^export (let|var) /m.test(readFileSync(path, 'utf8'))) {
      throw new Error(`${path} exports a variable that can change; export a function that reads it`);
    }
  }
}

/** After the entry point or else the largest source file, so that a stack trace says where it is. */
function nameOf({ entryPoint, inputs }) {
  const bySize = Object.keys(inputs).sort((a, b) => inputs[b].bytesInOutput - inputs[a].bytesInOutput);
  const path = entryPoint ?? bySize[0] ?? 'helpers';
  return path.replace(/^src\/|^.*node_modules\/|\.\w+$/g, '').replace(/\W+/g, '-');
}

function uniqueNames(outputs) {
  const names = new Map();
  const taken = new Set();
  for (const [path, output] of Object.entries(outputs)) {
    const stem = nameOf(output);
    // An entry point keeps its plain name, by which it is started.
    let name = output.entryPoint ? stem : `${stem}.shared`;
    for (let copy = 2; taken.has(name); copy++) name = `${stem}.${copy}`;
    taken.add(name);
    names.set(basename(path), name);
  }
  return names;
}

/** Imports become plain constants. esbuild's CommonJS would call a getter at each use, in the inner loops too. */
function linkByValue(code, names) {
  return code
    .replace(STATIC_IMPORT, (_, bindings, file) => {
      const call = `loadChunk("${names.get(file)}");`;
      return bindings === undefined ? call : `const {${bindings.replaceAll(' as ', ': ')}} = ${call}`;
    })
    .replace(DYNAMIC_IMPORT, (_, file) => `Promise.resolve("${names.get(file)}").then(loadChunk)`)
    .replace(EXPORT_LIST, (_, bindings) => `setExports({${bindings.replace(/(\S+) as ([^\s,]+)/g, '$2: $1')}});`);
}

async function asFunction(name, moduleCode, { supported, target, platform }) {
  const { code } = await transform(moduleCode, {
    format: 'cjs',
    // The extension makes a default import mean what it does in Node.
    sourcefile: `${name}.mjs`,
    supported,
    target,
    platform,
    minifyWhitespace: true,
    lineLimit: 200,
  });
  if (/\bmodule\.exports=__toCommonJS\(|\brequire\("\.\//.test(code)) {
    throw new Error(`the chunk ${name} has an import or an export in a form that cannot be linked`);
  }
  // V8 compiles a function in parentheses at once, so it is in the code cache even if it was never called.
  return `(function (require, importMeta, loadChunk, setExports) {\n'use strict';\n${code}})`;
}

/** Gives the source files, and each chunk's name, entry point if any, static imports, and text. */
export async function splitChunks(entryPoints, options) {
  const { metafile, outputFiles } = await build({
    ...options,
    entryPoints,
    supported: {},
    format: 'esm',
    splitting: true,
    entryNames: '[name]-[hash]',
    outdir: 'chunks',
    write: false,
    metafile: true,
  });
  const inputs = Object.keys(metafile.inputs);
  refuseMutableExports(inputs);
  const names = uniqueNames(metafile.outputs);
  const texts = new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
  const chunks = Object.entries(metafile.outputs).map(async ([path, { entryPoint, imports }]) => {
    const name = names.get(basename(path));
    const staticImports = imports.filter(({ kind, external }) => kind === 'import-statement' && !external);
    return {
      name,
      entryPoint,
      imports: staticImports.map((imported) => names.get(basename(imported.path))),
      text: await asFunction(name, linkByValue(texts.get(basename(path)), names), options),
    };
  });
  return { inputs, chunks: await Promise.all(chunks) };
}
