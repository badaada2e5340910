// Holds the rows given to `fit` as an input file of JSON Lines, so that they are read as the command would read them.
import { FeatmillError } from '../errors.ts';
import { ByteSink } from '../formats/io/byte-sink.ts';
import type { OpenedFile } from '../formats/io/input-files.ts';
import { YieldTimer } from '../runtime/event-loop.ts';
import type { BlockStore } from '../runtime/resources.ts';
import { isRow, notARow, valueJson } from './json-value.ts';

const NAME = 'rows';
const BLOCK_BYTES = 2 ** 20;

export async function rowsAsFile(
  rows: Iterable<unknown> | AsyncIterable<unknown>,
  store: BlockStore,
  signal: AbortSignal | undefined,
): Promise<OpenedFile> {
  const timer = new YieldTimer();
  let sink = new ByteSink();
  let size = 0;
  let position = 0;
  function flush(): void {
    size += sink.length;
    if (sink.length > 0) store.add(sink.finish());
    sink = new ByteSink();
  }

  for await (const row of rows) {
    try {
      if (!isRow(row)) throw notARow();
      sink.string(`${valueJson(row)}\n`);
    } catch (error) {
      throw error instanceof FeatmillError ? Object.assign(error.at(`row ${position}`), { row: position }) : error;
    }
    position++;
    if (sink.length >= BLOCK_BYTES) flush();
    if (timer.isDue()) await timer.yieldNow();
    signal?.throwIfAborted();
  }
  flush();

  return {
    name: NAME,
    size,
    partitions: new Map(),
    canReread: true,
    async *blocks() {
      for (let index = 0; index < store.count; index++) yield store.get(index);
    },
    seekablePath: () => Promise.reject(new TypeError('JSON Lines needs no seekable file')),
    markLastRead() {},
    close: () => store.close(),
  };
}

/** Turns a line of that file, as in `rows:3`, into the row's position from 0. */
export function withRowPositions(message: string): { message: string; row?: number } {
  const line = new RegExp(`^${NAME}:(\\d+):`).exec(message);
  if (!line) return { message };
  const row = Number(line[1]) - 1;
  return { message: `row ${row}:${message.slice(line[0].length)}`, row };
}
