// Writes a long JSON list of finite numbers, with no JavaScript string for an item.
import { arena } from '../arena.ts';
import { JsonNumbersKernel } from '../kernel-bindings.ts';
import { writePower } from './print-rows.ts';

const kernel = new JsonNumbersKernel(arena, { shortest: { writePower } });

const LONGEST_NUMBER = 26;
const LINES_PER_WINDOW = 4096;

/** The numbers with `separator` between the lines. Each part is valid only until the next kernel call. */
export function* printJsonNumbers(
  numbers: Float64Array,
  perLine: number,
  separator: Uint8Array,
): Generator<Uint8Array> {
  for (let first = 0; first < numbers.length; first += perLine * LINES_PER_WINDOW) {
    const window = numbers.subarray(first, first + perLine * LINES_PER_WINDOW);
    arena.beginFrame();
    const out = arena.alloc(window.length * (LONGEST_NUMBER + 2 + separator.length));
    const scratch = arena.alloc(kernel.scratchBytes);
    const [numbersAt, separatorAt] = [arena.copyIn(window), arena.copyIn(separator)];
    const length = kernel.printNumbers(numbersAt, window.length, perLine, separatorAt, separator.length, scratch, out);
    yield arena.view(Uint8Array, out, length).subarray(first === 0 ? separator.length : 0);
  }
}
