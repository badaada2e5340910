// What `stages` shows. The reference in docs/ is generated from the same declarations.

import type { Json } from '../../codecs.ts';
import { yamlValue } from '../../profile/yaml-text.ts';
import { defaultOf, kebabCase } from '../../stages/kit/params.ts';
import type { Stage } from '../../stages/kit/stage.ts';
import { FAMILIES, STAGES } from '../../stages/registry.ts';
import { SCREEN_WIDTH, wrapped } from './table.ts';

const LONGEST_DEFAULT = 40;

export function declarationJson(stage: Stage): Json {
  const params = Object.entries(stage.params).map(([name, param]) => ({
    name,
    flag: `--${kebabCase(name)}`,
    value: param.codec.label,
    required: param.required ?? false,
    default: defaultOf(param),
    beyondSpark: param.beyondSpark ?? false,
    doc: param.doc,
  }));
  const family = Object.keys(FAMILIES).find((name) => FAMILIES[name].includes(stage));
  const learns = stage.kind === 'columns' && stage.fit !== undefined;
  return {
    name: stage.name,
    family,
    summary: stage.summary,
    learns,
    beyondSpark: stage.beyondSpark ?? false,
    params,
    example: { data: stage.example.data, spec: exampleSpec(stage) },
  };
}

function exampleSpec({ name, example }: Stage): string {
  const params = Object.entries(example.params).map(([key, value]) => `    ${key}: ${yamlValue(value)}`);
  return ['stages:', `  - type: ${name}`, ...params].join('\n');
}

function markedSummary({ summary, beyondSpark }: Stage): string {
  return beyondSpark ? `${summary} (Not in Spark.)` : summary;
}

function stageListEntry(stage: Stage, nameWidth: number): string[] {
  const lines = wrapped(markedSummary(stage), '', SCREEN_WIDTH - nameWidth);
  return lines.map((line, at) => (at === 0 ? `  ${stage.name}` : '').padEnd(nameWidth) + line);
}

export function stageListLines(): string[] {
  const nameWidth = Math.max(...STAGES.map(({ name }) => `  ${name}  `.length));
  const lines = Object.entries(FAMILIES).flatMap(([family, stages]) => {
    return [family, ...stages.flatMap((stage) => stageListEntry(stage, nameWidth)), ''];
  });
  return [...lines, 'featmill stages NAME gives the parameters and an example.'];
}

export function stageLines(stage: Stage): string[] {
  const params = Object.entries(stage.params).flatMap(([name, param]) => {
    const fallback = param.default === undefined ? '' : yamlValue(defaultOf(param) ?? null);
    const notes = [
      param.required && 'required',
      fallback !== '' && fallback.length < LONGEST_DEFAULT && `default ${fallback}`,
      param.beyondSpark && 'not in Spark',
    ].filter(Boolean);
    const heading = `${name}, --${kebabCase(name)}${notes.length > 0 ? ` (${notes.join('; ')})` : ''}`;
    return [...wrapped(heading, '  '), ...wrapped(`${param.doc} It is ${param.codec.label}.`, '      ')];
  });
  const indented = (text: string): string[] => text.split('\n').map((line) => `    ${line}`);
  return [
    ...wrapped(`${stage.name}: ${markedSummary(stage)}`),
    '',
    'Parameters',
    ...params,
    '',
    'Example: featmill pipeline run spec.yaml data.csv',
    '  spec.yaml',
    ...indented(exampleSpec(stage)),
    '  data.csv',
    ...indented(stage.example.data),
  ];
}
