// Loads the bundle as quickly as Node can: as CommonJS, from the code that the build compiled.
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const BUNDLE = join(__dirname, '../dist/bundle.js');
const CODE_CACHE = join(__dirname, '../dist/bundle.cache');
/** Each takes milliseconds to load, and most runs never call it. */
const LOADED_AT_FIRST_USE = ['node:child_process', 'node:tty', 'node:worker_threads'];

function requireLazily(name) {
  return LOADED_AT_FIRST_USE.includes(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);
}

function load() {
  // Another version of Node rejects the cache, and compiles the source as usual.
  const cachedData = existsSync(CODE_CACHE) ? readFileSync(CODE_CACHE) : undefined;
  const script = new Script(readFileSync(BUNDLE, 'utf8'), { filename: BUNDLE, cachedData });
  const entries = script.runInThisContext()(requireLazily, require('node:url').pathToFileURL(BUNDLE).href);
  return { script, entries };
}

module.exports = { CODE_CACHE, load };
