// Turns the error that ended a command into an exit status and at most two lines on standard error.
import { CommanderError } from 'commander';
import { FeatmillError } from '../errors.ts';
import { BrokenPipeError } from '../formats/io/output-file.ts';
import { errorCode } from '../formats/io/system-errors.ts';
import { printError } from './display/console.ts';
import { ExitStatus } from './exit-status.ts';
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

/** Prints the error, and gives the exit status. */
export function reportFailure(error: unknown): number {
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
