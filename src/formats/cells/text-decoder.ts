// Turns a chunk of a text format into a batch: splits it into cells, and decodes those as their columns' types.
import { InferenceError, quote, RowError } from '../../errors.ts';
import { makeBatch } from '../../table/batch.ts';
import type { NamedBlock } from '../../table/blocks.ts';
import type { Column } from '../../table/columns.ts';
import { type Field, namesOf, type Schema } from '../../table/schema.ts';
import type { DecodedChunk, Decoder, InputFile } from '../format.ts';
import { requireUtf8 } from '../io/encodings.ts';
import { type ChunkCells, constantCells } from './cells.ts';
import { decodeColumn } from './decode.ts';
import { type BlockPlan, planBlocks } from './decode-blocks.ts';
import { NullValues } from './null-values.ts';
import type { Dialect, TextFormat } from './text-file.ts';

export interface TextDecoderOptions<D> {
  readonly files: readonly { dialect: D; partitions: InputFile['partitions'] }[];
  readonly nulls: readonly string[];
  readonly names: readonly string[];
}

/** The `detail` of a chunk with no bytes, which reports that the file could not be split at that point. */
export interface ChunkError {
  readonly message: string;
  readonly hint?: string;
}

interface WantedColumns {
  readonly fields: Schema;
  readonly verbatim: ReadonlySet<string>;
  readonly allowsBlocks: boolean;
}

function refuseNewKeys({ columns, lines }: ChunkCells, known: ReadonlySet<string>): void {
  for (const [name, { ends }] of columns) {
    if (known.has(name)) continue;
    const row = Math.max(
      0,
      ends.findIndex((end) => end > 0),
    );
    const message = `the key ${quote(name)} is in none of the rows before this one`;
    throw new InferenceError(lines ? lines[row] : row, message, `declare it, as in --types ${name}=string`);
  }
}

/** Undefined if a cell does not fit its type. Decoding column by column then finds which. */
function blocksOf(plan: BlockPlan, { groups }: ChunkCells, nulls: NullValues): NamedBlock[] | undefined {
  try {
    return groups?.length ? plan.decode(groups, nulls) : undefined;
  } catch (error) {
    if (error instanceof RowError) return undefined;
    throw error;
  }
}

export function textDecoder<D extends Dialect>(
  format: TextFormat<D>,
  options: TextDecoderOptions<D>,
  { fields, verbatim, allowsBlocks }: WantedColumns,
): Decoder {
  const nulls = new NullValues(options.nulls);
  const knownNames = new Set(options.names);
  const allNames = new Set(namesOf(fields));
  const blockPlan = allowsBlocks && !format.isJson ? planBlocks(fields, verbatim) : undefined;
  const otherNames = new Set(namesOf(blockPlan?.others ?? []));

  function decodeFields(some: Schema, split: ChunkCells, file: number, blocks?: NamedBlock[]): DecodedChunk {
    const { partitions } = options.files[file];
    const decode = (field: Field): [string, Column] => {
      const { name } = field;
      const cells = split.columns.get(name) ?? constantCells(partitions.get(name) ?? null, split.length);
      try {
        return [name, decodeColumn(cells, field, nulls, verbatim.has(name) && cells.isJson === format.isJson)];
      } catch (error) {
        if (!(error instanceof RowError)) throw error;
        const line = split.lines ? split.lines[error.row] : error.row;
        const mismatch = new InferenceError(line, error.message, error.hint);
        mismatch.column = name;
        throw mismatch;
      }
    };
    const batch = makeBatch(split.length, some.map(decode), split.lines);
    return { batch: blocks ? { ...batch, blocks } : batch, lineCount: split.lineCount };
  }

  return (chunk) => {
    if (!chunk.bytes) {
      const { message, hint } = chunk.detail as ChunkError;
      throw new InferenceError(0, message, hint);
    }
    const { dialect } = options.files[chunk.file];
    // V8 deoptimises a hot loop that sees both Buffers and plain Uint8Arrays.
    const bytes = new Uint8Array(chunk.bytes.buffer, chunk.bytes.byteOffset, chunk.bytes.length);
    requireUtf8(bytes);
    if (blockPlan) {
      const split = format.split(bytes, dialect, otherNames, blockPlan.groups);
      const blocks = blocksOf(blockPlan, split, nulls);
      if (blocks) return decodeFields(blockPlan.others, split, chunk.file, blocks);
    }
    const split = format.split(bytes, dialect, allNames);
    if (format.isJson) refuseNewKeys(split, knownNames);
    return decodeFields(fields, split, chunk.file);
  };
}
