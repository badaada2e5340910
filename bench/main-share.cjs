// Preloaded by routes.py: prints the main thread's share of the processor time as the process ends. Linux only.
const { readFileSync, writeSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

function ticksOf(path) {
  const [user, system] = readFileSync(path, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return Number(user) + Number(system);
}

if (isMainThread) {
  process.on('exit', () => {
    writeSync(2, `${ticksOf(`/proc/self/task/${process.pid}/stat`) / ticksOf('/proc/self/stat')}\n`);
  });
}
