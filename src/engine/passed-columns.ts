// Sets aside the columns that only pass through a whole-table step, while its other columns go to another sink.
import type { SpillStore } from '../formats/io/spill-store.ts';
import { releaseBuffer } from '../runtime/release.ts';
import { selectColumns } from '../table/batch.ts';
import type { BatchResult } from './pass.ts';
import { defineSink, openSink, type Sink } from './sinks.ts';
import { packWithValidText, type ValidPackOptions } from './valid-pack.ts';

/** Takes the input through the steps before the whole-table one, and into a sink. */
export type PassInto = <Output>(sink: Sink<Output>) => AsyncIterable<BatchResult<Output>>;

interface Options extends ValidPackOptions {
  /** The columns for the other sink. */
  readonly read: readonly string[];
}

const passedColumnsSink = defineSink<Options & { readonly other: Sink }, [Uint8Array, unknown]>(
  'passed-columns',
  async (options, steps, inputSchema) => {
    const consume = await openSink(options.other, steps, inputSchema);
    return async (batch) => [packWithValidText(batch, options), await consume(selectColumns(batch, options.read))];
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
