// Prints columns as the rows of CSV or JSON Lines.
import type { TypedArray } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { PrintRowsKernel } from '../kernel-bindings.ts';
import { leadingBitsOfPower } from '../powers-of-ten.ts';

/** In the order of the kernel's `Form`. */
const FORMS = ['double', 'int', 'long', 'printed', 'string', 'dense', 'sparse', 'by row'] as const;
const WORDS_PER_COLUMN = 8;
const BUFFER_BYTES = 2 ** 16;

/** `printed` text is copied as it is, and a `string` is quoted as needed. `by row` prints only full vectors as dense. */
export type PrintForm = (typeof FORMS)[number];

export interface PrintColumn {
  readonly form: PrintForm;
  readonly nulls: Uint8Array | null;
  /** What comes before each cell: a delimiter, or a key. */
  readonly prefix: Uint8Array;
  /** Numbers have `[values]`, text `[bytes, starts, ends]`, and vectors `[values, offsets, indices]`. */
  readonly arrays: readonly (TypedArray | null)[];
  /** The size of a vector. */
  readonly size?: number;
}

export interface PrintOptions {
  /** CSV's delimiter; undefined for JSON Lines. */
  readonly delimiter: number | undefined;
  /** Eight bytes for each byte value: how it is written inside quotes, and in the last the length of that. */
  readonly escapes: Uint8Array;
  /** Gets the output piece by piece. It must copy each, and call no kernel. */
  write(bytes: Uint8Array): void;
}

let output: { readonly bufferAt: number; readonly options: PrintOptions } | undefined;

function flush(end: number): void {
  output?.options.write(arena.view(Uint8Array, output.bufferAt, (end >>> 0) - output.bufferAt));
}

/** Every kernel that prints doubles imports this. */
export function writePower(power: number, address: number): void {
  arena.view(BigUint64Array, address >>> 0, 2).set(leadingBitsOfPower(power));
}

const kernel = new PrintRowsKernel(arena, { 'print-rows': { flush }, shortest: { writePower } });

/** Returns the address of the kernel's description of the columns. */
function describe(columns: readonly PrintColumn[]): number {
  // Columns often share their bytes or their nulls, which are then copied once.
  const addresses = new Map<TypedArray | null, number>();
  function addressOf(array: TypedArray | null): number {
    const address = addresses.get(array) ?? arena.addressOf(array);
    addresses.set(array, address);
    return address;
  }
  const words = new Uint32Array(WORDS_PER_COLUMN * columns.length);
  for (const [position, { form, nulls, prefix, arrays, size = 0 }] of columns.entries()) {
    const first = WORDS_PER_COLUMN * position;
    const prefixAt = addressOf(prefix);
    words.set([FORMS.indexOf(form), addressOf(nulls), prefixAt, prefixAt + prefix.length], first);
    words.set(arrays.map(addressOf), first + 4);
    words[first + 7] = size;
  }
  return arena.copyIn(words);
}

export function printColumns(columns: readonly PrintColumn[], rows: number, options: PrintOptions): void {
  arena.beginFrame();
  const columnsAt = describe(columns);
  const escapesAt = arena.addressOf(options.escapes);
  const scratchAt = arena.alloc(kernel.scratchBytes);
  const bufferAt = arena.alloc(BUFFER_BYTES);
  output = { bufferAt, options };
  try {
    kernel.configure(options.delimiter ?? 0, escapesAt, scratchAt);
    kernel.printRows(columnsAt, columns.length, rows, bufferAt, BUFFER_BYTES);
  } finally {
    output = undefined;
  }
}
