// From a batch to the bytes that stand for it in the output. This runs on any thread.
import type { Encoder, OutputFormat } from '../../formats/format.ts';
import { gzipMember } from '../../formats/io/gzip.ts';
import { WRITERS } from '../../formats/registry.ts';
import type { OutputSettings } from '../../pipeline/spec/settings.ts';
import { releaseBuffer } from '../../runtime/release.ts';
import type { Schema } from '../../table/schema.ts';
import { planOutputColumns } from './columns.ts';

export interface OutputTarget {
  readonly format: OutputFormat;
  readonly settings: OutputSettings;
  readonly isGzipped: boolean;
}

export async function encoderFor(schema: Schema, { format, settings, isGzipped }: OutputTarget): Promise<Encoder> {
  const { fields, arrange } = planOutputColumns(schema, format, settings);
  const encode = await (await WRITERS[format]()).encoder(fields, settings);
  return async (batch) => {
    const encoded = await encode(arrange(batch));
    if (!isGzipped) return encoded;
    const compressed = await gzipMember(encoded.bytes);
    releaseBuffer(encoded.bytes);
    return { ...encoded, bytes: compressed };
  };
}
