#!/usr/bin/env node
const { readFileSync } = require('node:fs');

/** In bytes: the soft limit that `ulimit -v` sets on Linux. */
function addressSpaceLimit() {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

const limit = addressSpaceLimit();
if (limit === Infinity || !require('./relaunch.js').relaunchWithin(limit)) require('./launch.js').main();
