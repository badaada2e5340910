import type { Decoder } from '../formats/format.ts';
import { nestingOf } from '../formats/nested/nesting.ts';
import { READERS } from '../formats/registry.ts';
import type { DecodePlan } from './messages.ts';

/** The format's own decoder, with the one for nested columns on top if any is needed. */
export async function openDecoder(decoding: DecodePlan): Promise<Decoder> {
  const { format, decoderOptions, fields, verbatim } = decoding;
  const reader = await READERS[format]();
  if (!fields.some(nestingOf)) return reader.decoder(decoderOptions, fields, verbatim, true);
  const { nestedDecoder } = await import('../formats/nested/decoder.ts');
  return nestedDecoder(reader, decoding, format === 'jsonl');
}
