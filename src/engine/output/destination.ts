// The file that a table is written to, with its format's header and footer around the encoded batches.

import { extname } from 'node:path';
import { isatty } from 'node:tty';
import { UsageError } from '../../errors.ts';
import { type EncodedBatch, type InputFormat, OUTPUT_FORMATS, type OutputFormat } from '../../formats/format.ts';
import { gzipMember } from '../../formats/io/gzip.ts';
import { isStandardOutput, type OutputFile, openOutputFile } from '../../formats/io/output-file.ts';
import { formatOfPath, isGzipPath, requireWritableCompression, WRITERS } from '../../formats/registry.ts';
import type { OutputSettings } from '../../pipeline/spec/settings.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import type { Batch } from '../../table/batch.ts';
import type { Schema } from '../../table/schema.ts';
import { planOutputColumns } from './columns.ts';
import { encoderFor, type OutputTarget } from './encoding.ts';

export interface BatchWriter {
  add(encoded: EncodedBatch): Promise<void>;
  finish(): Promise<void>;
}

export class Destination {
  readonly file: OutputFile;
  /** Unknown if nothing says it, and then it follows the input. */
  readonly format: OutputFormat | undefined;

  /** Finds out at once whether the file can be written. */
  constructor(
    private readonly path: string | undefined,
    readonly settings: OutputSettings,
  ) {
    requireWritableCompression(path ?? '');
    this.file = openOutputFile(path);
    const implied = formatOfPath(path ?? '');
    this.format = settings.format ?? (implied === 'text' && this.file.isStream ? undefined : implied);
    if (!this.format && !this.file.isStream && extname((path ?? '').replace(/\.gz$/i, '')) !== '') {
      throw new UsageError(
        `${path}: the extension is not that of a format`,
        `give --to with one of ${OUTPUT_FORMATS.join(', ')}`,
      );
    }
    if (this.format === 'parquet' && isStandardOutput(path) && isatty(1)) {
      throw new UsageError('Parquet is not written to a terminal', 'give -o FILE, or redirect the output');
    }
  }

  targetFor(inputFormat?: InputFormat): OutputTarget {
    const format = this.format ?? (inputFormat === 'jsonl' ? 'jsonl' : 'csv');
    return { format, settings: this.settings, isGzipped: isGzipPath(this.path ?? '') };
  }

  /** Writes nothing before the first batch or the end, and does not commit. */
  async openWriter(schema: Schema, { format, settings, isGzipped }: OutputTarget): Promise<BatchWriter> {
    const frame = (await WRITERS[format]()).frame(planOutputColumns(schema, format, settings).fields, settings);
    const writeFrame = async (bytes: Uint8Array): Promise<void> =>
      this.file.write(isGzipped ? await gzipMember(bytes) : bytes);
    let hasHead = false;
    return {
      add: async (encoded) => {
        if (!hasHead) await writeFrame(frame.head());
        hasHead = true;
        frame.add?.(encoded);
        await this.file.write(encoded.bytes);
      },
      async finish() {
        if (!hasHead) await writeFrame(frame.head());
        if (frame.tail) await writeFrame(frame.tail());
      },
    };
  }

  async write(schema: Schema, target: OutputTarget, batches: AsyncIterable<EncodedBatch>): Promise<void> {
    const writer = await this.openWriter(schema, target);
    for await (const encoded of batches) await writer.add(encoded);
    await writer.finish();
  }

  /** Writes and commits a table that is made on this thread. Returns the number of rows. */
  async writeTable(
    schema: Schema,
    target: OutputTarget,
    batches: AsyncIterable<Batch> | Iterable<Batch>,
  ): Promise<number> {
    const encode = await encoderFor(schema, target);
    let rows = 0;
    async function* pieces(): AsyncGenerator<EncodedBatch> {
      for await (const batch of batches) {
        rows += batch.length;
        if (batch.length > 0) yield await encode(batch);
        await yieldToEventLoop();
      }
    }
    await this.write(schema, target, pieces());
    await this.file.commit();
    return rows;
  }
}
