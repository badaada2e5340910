// Loads the built code in chunks, so that a run reads only what it needs. dist/bundle.js has the chunks of an everyday
// run, and each other chunk is a script of its own in dist/chunks/.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');
const { DIST, findCode } = require('./code-cache.js');

/** What `import.meta` is in every chunk. Making a URL takes a millisecond, so that waits until one is needed. */
const IMPORT_META = {
  dirname: DIST,
  get url() {
    return require('node:url').pathToFileURL(join(DIST, 'bundle.js')).href;
  },
};
/** Each takes milliseconds to load, and most runs never call it. */
const LOADED_AT_FIRST_USE = ['node:async_hooks', 'node:child_process', 'node:os', 'node:tty', 'node:worker_threads'];

/** The scripts that this thread has read, by their paths in dist/ without the extension. */
const scripts = new Map();
const chunkFunctions = {};
const chunkExports = new Map();
let buildId;

function requireLazily(name) {
  return LOADED_AT_FIRST_USE.includes(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);
}

/** Compiles a script, and runs none of its chunks. */
function loadScript(name) {
  const filename = join(DIST, `${name}.js`);
  const source = readFileSync(filename);
  const cachedData = findCode(name, source);
  // The scripts are ASCII.
  const script = new Script(source.toString('latin1'), { filename, cachedData });
  const { build, chunks } = script.runInThisContext();
  buildId ??= build;
  // A name in one build's chunk may mean something else in another's.
  if (build !== buildId) throw new Error(`${filename} is from another build of featmill`);
  Object.assign(chunkFunctions, chunks);
  scripts.set(name, { source, script, hasCache: cachedData !== undefined });
}

/** Runs a chunk once, and gives its exports. */
function loadChunk(name) {
  if (chunkExports.has(name)) return chunkExports.get(name);
  if (scripts.size === 0) loadScript('bundle');
  if (!Object.hasOwn(chunkFunctions, name)) loadScript(`chunks/${name}`);
  let exported = {};
  const run = chunkFunctions[name];
  run(requireLazily, IMPORT_META, loadChunk, (values) => {
    exported = values;
  });
  chunkExports.set(name, exported);
  return exported;
}

module.exports = { loadChunk, loadScript, scripts };
