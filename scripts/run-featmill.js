// The built command, for the scripts that run it.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Gives its standard output. A failure is thrown, with its standard error in the message. */
export function featmill(words, input = '') {
  const options = { encoding: 'utf8', input, stdio: 'pipe', maxBuffer: 2 ** 30 };
  return execFileSync(process.execPath, [join(ROOT, 'bin/featmill.js'), ...words], options);
}

/** A folder that is removed when the script ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'featmill-script-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  return folder;
}
