// Lets Node load the source for the tests, where Vitest would run it through its own module runner. That runner makes
// each use of an import a getter call, which slows the inner loops, and transforms hundreds of files one at a time.
import { readdirSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));
/** As deep below the root as `src/`, so that the package's own files are found in the same way. */
const COMPILED = fileURLToPath(new URL('../.test-build', import.meta.url));

const asJavaScript = (path) => path.replace(/\.ts$/, '.js');

/** Keeps each module a file of its own, so that a test and the source share its classes and its state. */
const keepImports = {
  name: 'keep-imports',
  setup(builder) {
    builder.onResolve({ filter: /./ }, ({ kind, path }) =>
      kind === 'entry-point' ? undefined : { path: asJavaScript(path), external: true },
    );
  },
};

/** Vitest's global setup: strips the types. */
export async function setup() {
  const names = readdirSync(SOURCE, { recursive: true }).filter((name) => /(?<!\.d)\.ts$/.test(name));
  await build({
    entryPoints: names.map((name) => join(SOURCE, name)),
    outbase: SOURCE,
    outdir: COMPILED,
    bundle: true,
    plugins: [keepImports],
    format: 'esm',
    platform: 'node',
    target: 'node20',
    sourcemap: 'inline',
    sourcesContent: false,
  });
}

/** A Vite plugin that gives a test the compiled file for each import from `src/`. */
export const useCompiledSource = {
  name: 'use-compiled-source',
  enforce: 'pre',
  resolveId(specifier, importer) {
    if (!importer || !specifier.startsWith('.')) return undefined;
    const path = resolve(dirname(importer), specifier);
    return path.startsWith(SOURCE + sep) ? join(COMPILED, asJavaScript(relative(SOURCE, path))) : undefined;
  },
};
