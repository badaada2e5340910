// Infers the types of nested columns in the same way as those of top-level JSON keys.
import { LineError } from '../../errors.ts';
import { arena } from '../../runtime/arena.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import { columnOf, lineOf } from '../../table/batch.ts';
import type { Field, Schema } from '../../table/schema.ts';
import { asText } from '../../table/text.ts';
import { inferSchema } from '../cells/infer.ts';
import { NullValues } from '../cells/null-values.ts';
import { TypeStats } from '../cells/type-stats.ts';
import type { DataSource, DecodedChunk, Reader, ReadOptions } from '../format.ts';
import { collectPaths, memberCells } from './members.ts';
import { type Nesting, parentOf } from './nesting.ts';

const MAX_PATHS = 200;
const ROWS_FOR_PATHS = 100;

export interface NestedRequest {
  readonly names: readonly string[];
  readonly reader: Reader;
  readonly source: DataSource;
  readonly options: ReadOptions;
  /** How much to sample. `quick` is for a pipe that cannot be read again, and takes only what has arrived so far. */
  readonly extent: 'quick' | 'head' | 'all';
  locationOf(file: number, line: number): string;
}

export interface NestedInference {
  readonly fields: Schema;
  /** The names that no row has. */
  readonly absent: readonly string[];
  /** Some paths that do exist, to suggest in an error. */
  readonly paths: readonly string[];
  readonly notices: readonly string[];
}

interface Member {
  readonly name: string;
  readonly nesting: Nesting;
  readonly stats: TypeStats;
  isFound: boolean;
}

function membersOf({ names, source, options }: NestedRequest): Member[] {
  return names.flatMap((name) => {
    const place = parentOf(name, source.schema);
    if (!place) return [];
    // A parent with only nulls so far is decoded as JSON, whatever its provisional type.
    const parent: Field = place.parent.type === 'json' ? place.parent : { name: place.parent.name, type: 'json' };
    const nesting = { parent, path: place.path, nulls: options.nulls };
    return [{ name, nesting, stats: new TypeStats(), isFound: false }];
  });
}

async function collectTypeStats(members: Member[], request: NestedRequest): Promise<Set<string>> {
  const { reader, source, options, extent, locationOf } = request;
  const parents = [...new Map(members.map(({ nesting }) => [nesting.parent.name, nesting.parent])).values()];
  const decode = await reader.decoder(source.decoderOptions, parents, new Set());
  const nulls = new NullValues(options.nulls);
  const paths = new Set<string>();
  const linesBefore = new Map<number, number>();

  function add({ batch, lineCount }: DecodedChunk, file: number): void {
    const firstLine = linesBefore.get(file) ?? 0;
    for (const member of members) {
      const { parent, path } = member.nesting;
      const objects = asText(columnOf(batch, parent.name));
      const { cells, isFound } = memberCells(objects, path);
      member.stats.add(cells, nulls, (row) => locationOf(file, firstLine + lineOf(batch, row)));
      member.isFound ||= isFound;
      for (let row = 0; !member.isFound && row < Math.min(objects.length, ROWS_FOR_PATHS); row++) {
        collectPaths(objects, row, parent.name, paths, MAX_PATHS);
      }
    }
    linesBefore.set(file, firstLine + lineCount);
  }

  for await (const chunk of source.chunks(extent === 'quick')) {
    try {
      const decoded = await decode(chunk);
      arena.withBatchScope(() => add(decoded, chunk.file));
    } catch (error) {
      if (!(error instanceof LineError)) throw error;
      throw error.at(locationOf(chunk.file, (linesBefore.get(chunk.file) ?? 0) + error.line));
    }
    if (extent !== 'all') break;
    await yieldToEventLoop();
  }
  return paths;
}

export async function inferNested(request: NestedRequest): Promise<NestedInference> {
  const members = membersOf(request);
  const paths = members.length > 0 ? await collectTypeStats(members, request) : [];
  const isAsked = ([name]: [string, unknown]): boolean => members.some((member) => member.name === name);
  const options: ReadOptions = {
    ...request.options,
    types: new Map([...request.options.types].filter(isAsked)),
    trainingTypes: new Map([...request.options.trainingTypes].filter(isAsked)),
  };
  const columns = new Map(members.map(({ name, stats }) => [name, stats]));
  const { schema, notices } = inferSchema(columns, { options, isJson: true, hasSemicolons: false });
  const fields = schema.map((field, position) => {
    const format = { ...(field.source?.format as object), nesting: members[position].nesting };
    return { ...field, source: { ...field.source, format } };
  });
  const absent = members.filter(({ isFound }) => !isFound).map(({ name }) => name);
  return { fields, absent, paths: [...paths], notices };
}
