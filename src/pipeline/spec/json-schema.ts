// The JSON Schema of a spec, for editors. It follows from the declarations that also check a spec.
import type { Json } from '../../codecs.ts';
import { defaultOf, kebabCase, type ParamSpecs } from '../../stages/kit/params.ts';
import { STAGES } from '../../stages/registry.ts';
import { INPUT_KEYS, OUTPUT_KEYS } from './spec.ts';

type Properties = Record<string, Json>;

function propertiesOf(specs: ParamSpecs): Properties {
  const described = Object.entries(specs).map(([name, param]) => {
    return [name, { description: param.doc, ...param.codec.jsonSchema, default: defaultOf(param) }];
  });
  return Object.fromEntries(described);
}

function section(keys: ParamSpecs, formatAlias: string): Json {
  const own = propertiesOf(keys);
  const asFlags = Object.fromEntries(Object.entries(own).map(([key, schema]) => [kebabCase(key), schema]));
  const properties = {
    ...own,
    ...asFlags,
    [formatAlias]: own.format,
    'no-header': { type: 'boolean' },
    noHeader: { type: 'boolean' },
  };
  return { anyOf: [own.path, { type: 'object', properties, additionalProperties: false }] };
}

export function specSchema(): Json {
  const spellings = (name: string): string[] => [name, kebabCase(name)];
  const byType = STAGES.map(({ name, summary, params }) => ({
    if: { properties: { type: { enum: spellings(name) } } },
    // biome-ignore lint/suspicious/noThenProperty: it is a keyword of JSON Schema
    then: {
      description: summary,
      properties: { type: true, ...propertiesOf(params) },
      required: Object.keys(params).filter((key) => params[key].required),
      additionalProperties: false,
    },
  }));
  const type = { enum: STAGES.flatMap(({ name }) => spellings(name)) };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'featmill spec',
    type: 'object',
    required: ['stages'],
    additionalProperties: false,
    properties: {
      input: section(INPUT_KEYS, 'from'),
      stages: { type: 'array', items: { type: 'object', required: ['type'], properties: { type }, allOf: byType } },
      model: { description: 'Where the model is saved.', type: 'string' },
      output: section(OUTPUT_KEYS, 'to'),
    },
  };
}
