import { type TextColumn, textColumn } from '../../table/columns.ts';
import { withRoom } from '../../table/growable.ts';
import { asBuffer, stringAt, textByteCount } from '../../table/text.ts';

/** Each ASCII byte in lower case; any other byte as it is. */
export const ASCII_LOWER = Uint8Array.from({ length: 256 }, (_, byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte));
export const FIRST_NON_ASCII = 128;

/** Every row in lower case, by Unicode's rules for no language in particular. The rows come out adjacent. */
export function lowerCase(text: TextColumn): TextColumn {
  const { bytes, starts, ends, length } = text;
  let remaining = textByteCount(text);
  let lowered = new Uint8Array(remaining);
  const offsets = new Int32Array(length + 1);
  let used = 0;
  for (let row = 0; row < length; row++) {
    const end = ends[row];
    let allBits = 0;
    for (let at = starts[row]; at < end; at++) {
      allBits |= bytes[at];
      lowered[used++] = ASCII_LOWER[bytes[at]];
    }
    remaining -= end - starts[row];
    if (allBits >= FIRST_NON_ASCII) {
      // Beyond ASCII the result can differ in length, and can depend on the next letter.
      const lower = stringAt(text, row).toLowerCase();
      lowered = withRoom(lowered, offsets[row] + Buffer.byteLength(lower) + remaining);
      used = offsets[row] + asBuffer(lowered).write(lower, offsets[row]);
    }
    offsets[row + 1] = used;
  }
  return textColumn(lowered.subarray(0, used), offsets.subarray(0, length), offsets.subarray(1), text.nulls);
}
