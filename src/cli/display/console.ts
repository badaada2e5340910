// Standard error: notices, errors, and a line of progress on a terminal.
import { isatty } from 'node:tty';
import type { Listener, Progress } from '../../engine/environment.ts';
import { counted, printable } from '../../errors.ts';
import { writeAll } from '../../formats/io/scratch.ts';
import { bar } from './table.ts';

const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;
const FIRST_SHOWN_MS = 1500;
const REDRAWN_MS = 200;
const BAR_WIDTH = 20;
const MEGABYTE = 2 ** 20;
const ERASE_LINE = '\r\x1b[K';

let showsProgress = false;

function writeStderr(text: string): void {
  try {
    writeAll(STANDARD_ERROR, Buffer.from((showsProgress ? ERASE_LINE : '') + text));
  } catch {
    // Standard error is closed, so the failure cannot be reported.
  }
  showsProgress = false;
}

function hasPlainTerminal(): boolean {
  return isatty(STANDARD_ERROR) && process.env.TERM !== 'dumb';
}

export function printError(message: string, hint?: string): void {
  const name = hasPlainTerminal() && !process.env.NO_COLOR ? '\x1b[31mfeatmill:\x1b[0m' : 'featmill:';
  writeStderr(`${name} ${printable(message)}\n${hint ? `  ${printable(hint)}\n` : ''}`);
}

function progressBar(share: number): string {
  return `${bar(share, BAR_WIDTH).padEnd(BAR_WIDTH, '·')} ${Math.floor(share * 100)}%`;
}

export function progressLine({ pass, activity, done, total }: Progress, seconds: number): string {
  const title = `pass ${pass}, ${activity}`;
  const rate = `${(done / MEGABYTE / seconds).toFixed(0)} MB/s`;
  // A compressed file gives more bytes than its size, so a percentage would be wrong.
  if (total === undefined || done > total) return `${title}: ${(done / MEGABYTE).toFixed(0)} MB, ${rate}`;
  const share = done / total;
  const left = Math.ceil((seconds * (1 - share)) / share);
  return `${title}: ${progressBar(share)}, ${rate}, ${left} s left`;
}

function millisecondsUp(): number {
  return 1000 * process.uptime();
}

export class Console implements Listener {
  private nextRedraw = FIRST_SHOWN_MS;
  private pass = { number: 0, start: 0 };
  private lastUpdate = millisecondsUp();

  constructor(private readonly isQuiet: boolean) {}

  notify(message: string): void {
    if (!this.isQuiet) writeStderr(`featmill: ${printable(message)}\n`);
  }

  progress(progress: Progress): void {
    const now = millisecondsUp();
    if (progress.pass !== this.pass.number) this.pass = { number: progress.pass, start: this.lastUpdate };
    this.lastUpdate = now;
    if (progress.done > 0)
      this.draw(() => progressLine(progress, (now - this.pass.start) / 1000), progress.isStreaming);
  }

  /** Shows no time left, since the number of candidates varies too much from row to row. */
  searchProgress(share: number, candidates: number, isStreaming: boolean): void {
    this.draw(() => `searching: ${progressBar(share)}, ${counted(candidates, 'candidate')}`, isStreaming);
  }

  clearProgress(): void {
    if (showsProgress) writeStderr('');
  }

  private draw(line: () => string, isStreaming = false): void {
    const now = millisecondsUp();
    // A progress line would break up the rows that are being printed to the same terminal.
    if (isStreaming && isatty(STANDARD_OUTPUT)) {
      this.clearProgress();
      return;
    }
    if (now < this.nextRedraw || this.isQuiet) return;
    this.nextRedraw = now + REDRAWN_MS;
    if (!hasPlainTerminal()) return;
    writeStderr(line());
    showsProgress = true;
  }
}
