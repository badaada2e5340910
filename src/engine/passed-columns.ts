// Sets aside the columns that only pass through a whole-table step, while its other columns go to another sink.
import type { SpillStore } from '../formats/io/spill-store.ts';
import { releaseBuffer } from '../runtime/release.ts';
import { columnOf, makeBatch, selectColumns } from '../table/batch.ts';
import type { Column } from '../table/columns.ts';
import { packBatch } from '../table/pack.ts';
import { withValidUtf8 } from '../table/utf8.ts';
import type { BatchResult } from './pass.ts';
import { defineSink, openSink, type Sink } from './sinks.ts';

/** Takes the input through the steps before the whole-table one, and into a sink. */
export type PassInto = <Output>(sink: Sink<Output>) => AsyncIterable<BatchResult<Output>>;

interface Options {
  readonly names: readonly string[];
  /** Those of them whose text the reader of the input has not checked. */
  readonly unchecked: ReadonlySet<string>;
  /** The columns for the other sink. */
  readonly read: readonly string[];
}

const passedColumnsSink = defineSink<Options & { readonly other: Sink }, [Uint8Array, unknown]>(
  'passed-columns',
  async ({ names, unchecked, read, other }, steps, inputSchema) => {
    const consume = await openSink(other, steps, inputSchema);
    return async (batch) => {
      const columns = names.map((name): [string, Column] => {
        const column = columnOf(batch, name);
        return [name, unchecked.has(name) ? withValidUtf8(column) : column];
      });
      return [packBatch(makeBatch(batch.length, columns)), await consume(selectColumns(batch, read))];
    };
  },
);

/** The same pass, which also puts these columns in the store. */
export function withPassedColumns(pass: PassInto, options: Options, store: SpillStore): PassInto {
  return async function* <Output>(other: Sink<Output>): AsyncGenerator<BatchResult<Output>> {
    for await (const { result, origin } of pass(passedColumnsSink({ ...options, other }))) {
      const [packed, output] = result.output ?? [];
      if (packed && !store.add(packed)) releaseBuffer(packed);
      yield { result: { ...result, output: output as Output | undefined }, origin };
    }
  };
}
