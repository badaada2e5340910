// V8 reserves 10 GB of address space for each WebAssembly memory, which `ulimit -v` forbids. Only a flag at Node's
// start turns that off, so the command is run again in a child process.
const { spawn } = require('node:child_process');

const NO_GUARD_REGIONS = '--disable-wasm-trap-handler';
const PAGE_BYTES = 2 ** 16;
const MOST_PAGES = 2 ** 16;
/** A memory reserves all that it may grow to, and a run has several. */
const MEMORY_SHARE = 1 / 16;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Node closes all but the standard streams in a child, and a shell passes `<(...)` as another descriptor. */
function inheritedDescriptors(args) {
  const stdio = [0, 1, 2];
  for (const arg of args) {
    const match = /(?:\/dev|\/proc\/self)\/fd\/(\d{1,4})$/.exec(arg);
    if (match) stdio[Number(match[1])] = Number(match[1]);
  }
  return Array.from(stdio, (descriptor) => descriptor ?? 'ignore');
}

/** Returns false if this process is the child already, or if this Node lacks the flag. */
function relaunchWithin(limitBytes) {
  if (process.execArgv.includes(NO_GUARD_REGIONS)) return false;
  if (!process.allowedNodeEnvironmentFlags.has(NO_GUARD_REGIONS)) return false;
  const pages = Math.min(MOST_PAGES, Math.floor((limitBytes * MEMORY_SHARE) / PAGE_BYTES));
  const flags = [...process.execArgv, NO_GUARD_REGIONS, `--wasm-max-mem-pages=${pages}`];
  const child = spawn(process.execPath, [...flags, ...process.argv.slice(1)], {
    stdio: inheritedDescriptors(process.argv.slice(2)),
    // Otherwise glibc reserves 64 MB for each thread.
    env: { MALLOC_ARENA_MAX: '1', ...process.env },
  });
  for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));
  const fail = (problem) => {
    console.error(`featmill: ${problem}, with the address space limited to ${Math.round(limitBytes / 2 ** 20)} MB`);
    console.error('  raise ulimit -v, or try fewer --threads');
    process.exit(1);
  };
  child.on('error', (error) => fail(`Node could not be started (${error.code})`));
  child.on('exit', (status, signal) => {
    if (!signal) process.exit(status);
    if (!SIGNALS.includes(signal)) fail(`the run ended by ${signal}`);
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  });
  return true;
}

module.exports = { relaunchWithin };
