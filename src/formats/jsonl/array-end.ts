// Detects a truncated JSON array. This is done on the stream of chunks, as one chunk cannot tell that it is the last.
import { CLOSE_LIST } from '../cells/json-scan.ts';
import type { Chunk, DataSource } from '../format.ts';

const SPACE = 32;

/** The text reader reports a chunk with no bytes as an error at the line that it has reached. */
function unclosedArray(file: number): Chunk {
  const detail = { message: 'the JSON array is never closed', hint: 'check whether the file was truncated' };
  return { file, inputBytes: 0, detail };
}

async function* checkedChunks(chunks: AsyncIterable<Chunk>, isArray: (file: number) => boolean): AsyncGenerator<Chunk> {
  let openFile: number | undefined;
  for await (const chunk of chunks) {
    if (openFile !== undefined && openFile !== chunk.file) break;
    const lastByte = chunk.bytes?.findLast((byte) => byte > SPACE);
    if (lastByte !== undefined && isArray(chunk.file)) openFile = lastByte === CLOSE_LIST ? undefined : chunk.file;
    yield chunk;
  }
  if (openFile !== undefined) yield unclosedArray(openFile);
}

export function withArrayEndsChecked(source: DataSource, isArray: (file: number) => boolean): DataSource {
  const { inferFromAll } = source;
  return {
    ...source,
    chunks: (eager) => checkedChunks(source.chunks(eager), isArray),
    inferFromAll: inferFromAll && (async () => withArrayEndsChecked(await inferFromAll(), isArray)),
  };
}
