// Runs a command in this process and gives what the binary would, in a tenth of the time. It is not for a command that
// reads standard input or starts worker threads (past 5 MB of input), as only the end of a process would free those.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { vi } from 'vitest';
import { runCommand } from '../../src/cli/program.ts';
import { reportFailure } from '../../src/cli/report-failure.ts';
import { removeScratch } from '../../src/formats/io/scratch.ts';

const [STANDARD_OUTPUT, STANDARD_ERROR] = [1, 2];

/** Diverts the writes to standard output and error into lists, until `restore` is called. */
function captureStreams() {
  const written = { [STANDARD_OUTPUT]: [], [STANDARD_ERROR]: [] };
  function keep(descriptor, bytes) {
    written[descriptor].push(Buffer.from(bytes));
    return bytes.length;
  }
  const { write, writeSync } = fs;
  const spies = [
    vi.spyOn(fs, 'writeSync').mockImplementation((descriptor, bytes, offset, ...rest) => {
      if (descriptor in written) return keep(descriptor, bytes.subarray(offset));
      return writeSync(descriptor, bytes, offset, ...rest);
    }),
    vi.spyOn(fs, 'write').mockImplementation((descriptor, bytes, ...rest) => {
      if (descriptor in written) return rest.at(-1)(null, keep(descriptor, bytes));
      return write(descriptor, bytes, ...rest);
    }),
    // commander prints the help through the streams.
    vi.spyOn(process.stdout, 'write').mockImplementation((text) => keep(STANDARD_OUTPUT, text) >= 0),
    vi.spyOn(process.stderr, 'write').mockImplementation((text) => keep(STANDARD_ERROR, text) >= 0),
  ];
  syncBuiltinESMExports();
  return {
    textOf: (descriptor) => Buffer.concat(written[descriptor]).toString(),
    restore() {
      for (const spy of spies) spy.mockRestore();
      syncBuiltinESMExports();
    },
  };
}

let isRunning = false;

export async function runHere(folder, words) {
  if (isRunning) throw new Error('the working folder and the streams are shared, so await each command');
  isRunning = true;
  const outerFolder = process.cwd();
  process.chdir(folder);
  const { textOf, restore } = captureStreams();
  try {
    const status = await runCommand(words).then(() => 0, reportFailure);
    return { status, stdout: textOf(STANDARD_OUTPUT), stderr: textOf(STANDARD_ERROR) };
  } finally {
    // The binary does this as it exits.
    removeScratch();
    restore();
    process.chdir(outerFolder);
    isRunning = false;
  }
}
