// Combines a spec with the paths and settings that a command line or a library call gives.
import type { Path } from '../../codecs.ts';
import { formatOfPath } from '../../formats/registry.ts';
import { mergeInputSettings } from './settings.ts';
import type { Spec } from './spec.ts';

export type Overrides = Partial<Omit<Spec, 'pipeline'>>;

/** The overrides win over the spec. So does the extension of a path that they give, over the spec's format. */
export function withOverrides(spec: Spec, overrides: Overrides): Spec {
  const { input: givenInput = {}, output: givenOutput = {} } = overrides;
  const inputPaths = overrides.inputPaths?.length ? overrides.inputPaths : spec.inputPaths;
  const replacesInput = inputPaths !== spec.inputPaths && spec.inputPaths.length > 0 && formatOfPath(inputPaths[0]);
  const specInput = replacesInput ? { ...spec.input, format: undefined } : spec.input;
  const input = mergeInputSettings(specInput, givenInput);
  const format = formatOfPath(overrides.outputPath ?? '') ? undefined : spec.output.format;
  const readsLibsvm = (input.format ?? formatOfPath(inputPaths[0] ?? '')) === 'libsvm';
  // With no LibSVM coming in, --index-base can only be meant for what goes out.
  const indexBase = (readsLibsvm ? undefined : givenInput.indexBase) ?? spec.output.indexBase;
  function locateOutput(path: Path): string | undefined {
    const isFromSpec = path[0] in spec.output && !(path[0] in givenOutput);
    return isFromSpec ? spec.pipeline.locate?.(['output', ...path]) : undefined;
  }
  return {
    ...spec,
    pipeline: { ...spec.pipeline, locateOutput },
    inputPaths,
    input,
    outputPath: overrides.outputPath ?? spec.outputPath,
    output: { ...spec.output, format, indexBase, ...givenOutput },
    modelPath: overrides.modelPath ?? spec.modelPath,
  };
}
