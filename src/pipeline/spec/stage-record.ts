// Reads one stage of a spec or a command line into its record.
import { paramsCodec } from '../../stages/kit/params.ts';
import type { Stage } from '../../stages/kit/stage.ts';
import type { StageRecord } from '../pipeline.ts';

/** Checks the parameters and fills in their defaults. The path of an error starts at the parameter. */
export function readStage(stage: Stage, written: unknown, number: number): StageRecord {
  const params = paramsCodec(stage.params).read(written, []);
  stage.check?.(params);
  return { type: stage.name, params, number };
}
