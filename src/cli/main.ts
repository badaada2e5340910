// The entry point: runs a command, handles signals, and exits.
import { removeScratch } from '../formats/io/scratch.ts';
import { printError } from './display/console.ts';
import { runCommand } from './program.ts';
import { reportFailure } from './report-failure.ts';

const FIRST_NODE_THAT_DEADLOCKS = 24;
const EXIT_GRACE_MS = 50;

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.once(signal, () => {
    removeScratch();
    printError(`stopped by ${signal}; no file was changed`);
    // Ending by the signal itself tells a shell or make to stop too.
    process.kill(process.pid, signal);
  });
}
// With a handler, a file that passes the size limit gives an error rather than ending the process.
if (process.platform !== 'win32') process.on('SIGXFSZ', () => {});
process.on('uncaughtException', (error) => process.exit(reportFailure(error)));

/**
 * From Node 24, `process.exit` can deadlock with a background compile that waits for a garbage collection
 * (nodejs/node#54918). There the event loop is left to end, unless something such as an open pipe holds it.
 */
function exitWith(status: number): void {
  if (Number.parseInt(process.versions.node, 10) < FIRST_NODE_THAT_DEADLOCKS) process.exit(status);
  process.exitCode = status;
  setTimeout(() => process.exit(status), EXIT_GRACE_MS).unref();
}

runCommand(process.argv.slice(2)).then(
  () => exitWith(0),
  (error) => exitWith(reportFailure(error)),
);
