// Standard error: notices, errors, and a line of progress on a terminal.
import { isatty } from 'node:tty';
import { printable } from '../../errors.ts';
import { writeAll } from '../../formats/io/scratch.ts';
import type { Listener, Progress } from '../../pipeline/engine/environment.ts';
import { bar } from './table.ts';

const STANDARD_ERROR = 2;
const FIRST_SHOWN_MS = 1500;
const REDRAWN_MS = 200;
const ERASE_LINE = '\r\x1b[K';

let showsProgress = false;

function say(text: string): void {
  try {
    writeAll(STANDARD_ERROR, Buffer.from((showsProgress ? ERASE_LINE : '') + text));
  } catch {
    // With standard error closed there is nobody left to tell.
  }
  showsProgress = false;
}

function hasPlainTerminal(): boolean {
  return isatty(STANDARD_ERROR) && process.env.TERM !== 'dumb';
}

export function sayError(message: string, hint?: string): void {
  const name = hasPlainTerminal() && !process.env.NO_COLOR ? '\x1b[31mfeatmill:\x1b[0m' : 'featmill:';
  say(`${name} ${printable(message)}\n${hint ? `  ${printable(hint)}\n` : ''}`);
}

export function progressLine({ pass, activity, done, total }: Progress, seconds: number): string {
  const rate = `${(done / 2 ** 20 / seconds).toFixed(0)} MB/s`;
  // A compressed file holds more than its size says.
  if (total === undefined || done > total)
    return `pass ${pass}, ${activity}: ${(done / 2 ** 20).toFixed(0)} MB, ${rate}`;
  const share = done / total;
  const left = Math.ceil((seconds * (1 - share)) / share);
  return `pass ${pass}, ${activity}: ${bar(share, 20).padEnd(20, '·')} ${Math.floor(share * 100)}%, ${rate}, ${left} s left`;
}

export class Console implements Listener {
  private nextDrawing = FIRST_SHOWN_MS;
  private pass = { number: 0, start: 0 };
  private lastHeard = 1000 * process.uptime();

  constructor(private readonly isQuiet: boolean) {}

  notify(message: string): void {
    if (!this.isQuiet) say(`featmill: ${printable(message)}\n`);
  }

  progress(progress: Progress): void {
    const now = 1000 * process.uptime();
    if (progress.pass !== this.pass.number) this.pass = { number: progress.pass, start: this.lastHeard };
    this.lastHeard = now;
    if (now < this.nextDrawing || this.isQuiet || progress.done === 0 || !hasPlainTerminal()) return;
    // Rows on the same terminal show the progress themselves, and would be torn by this line.
    if (progress.isStreaming && isatty(1)) {
      this.clearProgress();
      return;
    }
    this.nextDrawing = now + REDRAWN_MS;
    say(progressLine(progress, (now - this.pass.start) / 1000));
    showsProgress = true;
  }

  clearProgress(): void {
    if (showsProgress) say('');
  }
}
