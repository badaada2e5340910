// The sink that turns each batch into packed LSH sketches, on whichever thread decoded it.
import { defineSink } from '../engine/sinks.ts';
import type { ColumnsStep } from '../pipeline/steps.ts';
import { packVectors } from '../stages/lsh/pack-vectors.ts';
import { type SketchPlan, shingleAdapter, sketcher } from '../stages/lsh/sketch.ts';

/** The sketches are of a text column, or of the vectors that the last step reads, which is then an LSH stage. */
export const sketchSink = defineSink<SketchPlan, Uint8Array>('sketch', (plan, steps, inputSchema) => {
  const adapter = plan.shingling
    ? shingleAdapter(plan.shingling, inputSchema)
    : (steps.at(-1) as ColumnsStep).binding.inputs[0];
  const sketch = sketcher(plan, adapter);
  return (batch) => packVectors(sketch(batch));
});
