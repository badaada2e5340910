// Loads the bundle as quickly as Node can: as CommonJS, from code that this very Node has compiled before.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');
const { BUILD_CACHE, readCache, userCachePath, writeCache } = require('./code-cache.js');

const BUNDLE = join(__dirname, '../dist/bundle.js');
/** Each takes milliseconds to load, and most runs never call it. */
const LOADED_AT_FIRST_USE = ['node:async_hooks', 'node:child_process', 'node:tty', 'node:worker_threads'];
/** V8 compiles a function at its first call, so only a command that works on data leaves code worth saving. */
const COMMANDS_WORTH_SAVING = ['fit', 'transform', 'pipeline', 'lsh'];

function requireLazily(name) {
  return LOADED_AT_FIRST_USE.includes(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);
}

const usesCache = () => !process.env.NODE_DISABLE_COMPILE_CACHE;

function load() {
  const source = readFileSync(BUNDLE);
  const cachedData = usesCache()
    ? (readCache(BUILD_CACHE, source) ?? readCache(userCachePath(), source, process.getuid?.()))
    : undefined;
  // The bundle is ASCII.
  const script = new Script(source.toString('latin1'), { filename: BUNDLE, cachedData });
  const entries = script.runInThisContext()(requireLazily, require('node:url').pathToFileURL(BUNDLE).href);
  return {
    entries,
    hasCache: cachedData !== undefined,
    saveCode: (path) => writeCache(path, source, script.createCachedData()),
  };
}

function main() {
  const { entries, hasCache, saveCode } = load();
  if (!hasCache && usesCache() && COMMANDS_WORTH_SAVING.includes(process.argv[2])) {
    process.once('exit', (status) => {
      try {
        if (status === 0 && !process.argv.includes('--help')) saveCode(userCachePath());
      } catch {
        // Without a cache folder that can be written, each run only starts a little later.
      }
    });
  }
  entries.main();
}

module.exports = { BUILD_CACHE, load, main };
