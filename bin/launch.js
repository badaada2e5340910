// Starts the command, and saves the code that V8 compiled for it if this Node had none.
const { loadChunk, scripts } = require('./chunks.js');
const { userCacheFolder, usesCache, writeCache } = require('./code-cache.js');

/** V8 compiles a function at its first call, so only a command that works on data leaves code worth saving. */
const COMMANDS_WORTH_SAVING = ['fit', 'transform', 'pipeline', 'lsh'];

function saveNewCode(status) {
  if (status !== 0) return;
  try {
    for (const [name, { source, script, hasCache }] of scripts) {
      if (!hasCache) writeCache(userCacheFolder(), name, source, script.createCachedData());
    }
  } catch {
    // Without a cache folder that can be written, each run only starts a little later.
  }
}

function main() {
  const isWorthSaving = COMMANDS_WORTH_SAVING.includes(process.argv[2]) && !process.argv.includes('--help');
  if (isWorthSaving && usesCache()) process.once('exit', saveNewCode);
  loadChunk('cli-main');
}

module.exports = { main };
