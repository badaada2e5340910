// Text for standard output.
import { openOutputFile, writeText } from '../../formats/io/output-file.ts';

export function print(text: string): Promise<void> {
  return writeText(openOutputFile(undefined), text);
}

export function printLines(lines: readonly string[]): Promise<void> {
  return print(`${lines.join('\n')}\n`);
}
