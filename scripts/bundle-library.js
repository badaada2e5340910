// Builds what a program gets when it imports featmill: the code, its source map, and the public types.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { build } from 'esbuild';
import { bundleOptions } from './bundle.js';

/** The public interface. These files' declarations need no others. */
const PUBLIC_MODULES = ['index', 'featmill-error', 'library/types'];

const IMPORT_META = "{ dirname: __dirname, url: require('node:url').pathToFileURL(__filename).href }";

function writeDeclarations(require) {
  const { transpileDeclaration, formatDiagnostics } = require('typescript');
  for (const name of PUBLIC_MODULES) {
    const fileName = `src/${name}.ts`;
    const options = { fileName, reportDiagnostics: true };
    const { outputText, diagnostics } = transpileDeclaration(readFileSync(fileName, 'utf8'), options);
    if (diagnostics.length > 0) {
      const host = { getCanonicalFileName: String, getCurrentDirectory: process.cwd, getNewLine: () => '\n' };
      throw new Error(formatDiagnostics(diagnostics, host));
    }
    const target = `dist/types/${name}.d.ts`;
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, outputText.replaceAll(".ts';", ".js';"));
  }
}

export async function bundleLibrary() {
  await build({
    ...bundleOptions(),
    entryPoints: ['src/index.ts'],
    banner: { js: `'use strict';\nconst importMeta = ${IMPORT_META};` },
    outfile: 'dist/library.js',
    sourcemap: true,
  });
  // One CommonJS copy serves `import` and `require`, so that both see the same FeatmillError.
  const require = createRequire(import.meta.url);
  const names = Object.keys(require('../dist/library.js'));
  // An `import` of it would first scan all its text for exports, which takes longer than loading it.
  const lines = [
    "import { createRequire } from 'node:module';",
    `export const { ${names.join(', ')} } = createRequire(import.meta.url)('./library.js');`,
  ];
  writeFileSync('dist/library.mjs', `${lines.join('\n\n')}\n`);
  writeDeclarations(require);
}
