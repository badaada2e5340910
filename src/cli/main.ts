// The entry point: runs a command, handles signals, and exits.
import { removeScratch } from '../formats/io/scratch.ts';
import { printError } from './display/console.ts';
import { runCommand } from './program.ts';
import { reportFailure } from './report-failure.ts';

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

runCommand(process.argv.slice(2)).then(
  () => process.exit(0),
  (error) => process.exit(reportFailure(error)),
);
