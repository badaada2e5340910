// The entry point: runs a command, and turns any outcome into an exit status and at most two lines of error.

import { CommanderError } from 'commander';
import { FeatmillError } from '../errors.ts';
import { BrokenPipeError } from '../formats/io/output-file.ts';
import { removeScratch } from '../formats/io/scratch.ts';
import { errorCode } from '../formats/io/system-errors.ts';
import { printError } from './display/console.ts';
import { ExitStatus } from './exit-status.ts';
import { runCommand } from './program.ts';
import { systemFailure } from './system-failures.ts';

const BAD_USAGE = 2;

function commanderStatus({ code, exitCode, message }: CommanderError): number {
  if (exitCode === 0) return 0;
  if (code === 'commander.help') return BAD_USAGE;
  const [problem, suggestion] = message.replace(/^error: /, '').split('\n');
  printError(
    problem,
    suggestion?.replace(/^\(Did (.*)\)$/, 'did $1') ?? 'add --help to see the arguments, with examples',
  );
  return BAD_USAGE;
}

function statusOf(error: unknown): number {
  if (error instanceof BrokenPipeError || errorCode(error) === 'EPIPE') return 0;
  if (error instanceof ExitStatus) return error.status;
  if (error instanceof CommanderError) return commanderStatus(error);
  if (error instanceof FeatmillError) {
    printError(error.message, error.hint);
    return error.exitCode;
  }
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  const failure = systemFailure(message);
  if (failure) printError(failure.message, failure.hint);
  else printError(`unexpected failure: ${message}`, 'this is a bug in featmill; FEATMILL_DEBUG=1 shows where');
  if (process.env.FEATMILL_DEBUG) console.error(stack);
  return 1;
}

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
process.on('uncaughtException', (error) => process.exit(statusOf(error)));

runCommand(process.argv.slice(2)).then(
  () => process.exit(0),
  (error) => process.exit(statusOf(error)),
);
