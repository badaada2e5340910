// A sink is what becomes of each batch at the end of a pass. It runs on whichever thread has the batch.
import type { Awaitable, EncodedBatch } from '../formats/format.ts';
import { type Step, schemaAfter } from '../pipeline/steps.ts';
import { type Batch, withoutBlocks } from '../table/batch.ts';
import { packBatch } from '../table/pack.ts';
import type { Schema } from '../table/schema.ts';
import { encoderFor, type OutputTarget } from './output/encoding.ts';

/** Gets at least one row, and its chunk's `sinkInput` if the pass gives one. Its result must survive `structuredClone`. */
export type BatchConsumer<Output = unknown> = (batch: Batch, sinkInput?: unknown) => Awaitable<Output>;

/** Plain data, so that it can be sent to a worker, which finds the sink's code by its name. */
export interface Sink<Output = unknown> {
  readonly name: string;
  readonly options: unknown;
  /** Never set. It only carries the type of what the sink gives for a batch. */
  readonly outputType?: Output;
}

type SinkFactory<Options, Output> = (
  options: Options,
  steps: readonly Step[],
  inputSchema: Schema,
) => Awaitable<BatchConsumer<Output>>;

const factories = new Map<string, SinkFactory<unknown, unknown>>();

/** For a sink that may be given a batch with blocks. */
function defineBlockSink<Options, Output>(
  name: string,
  factory: SinkFactory<Options, Output>,
): (options: Options) => Sink<Output> {
  factories.set(name, factory as SinkFactory<unknown, unknown>);
  return (options) => ({ name, options });
}

/** A sink that is defined in another file needs a line in src/worker.ts, so that workers can load it. */
export function defineSink<Options, Output>(
  name: string,
  factory: SinkFactory<Options, Output>,
): (options: Options) => Sink<Output> {
  return defineBlockSink<Options, Output>(name, async (options, steps, inputSchema) => {
    const consume = await factory(options, steps, inputSchema);
    return (batch, sinkInput) => consume(withoutBlocks(batch), sinkInput);
  });
}

export async function openSink(sink: Sink, steps: readonly Step[], inputSchema: Schema): Promise<BatchConsumer> {
  const factory = factories.get(sink.name);
  if (!factory) throw new TypeError(`the sink ${sink.name} is not loaded on this thread`);
  return factory(sink.options, steps, inputSchema);
}

export const DISCARD_SINK = defineBlockSink('discard', () => () => undefined)(undefined);

export const PACK_SINK = defineBlockSink('pack', () => (batch) => packBatch(batch))(undefined);

export const encodeSink = defineBlockSink<OutputTarget, EncodedBatch>('encode', (target, steps, inputSchema) =>
  encoderFor(schemaAfter(steps, inputSchema), target),
);
