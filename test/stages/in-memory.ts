// Fits and applies stages on rows in memory, for tests that need many runs or a stage's exact state.

import { BatchRows } from '../../src/stages/kit/batch-rows.ts';
import { paramsCodec } from '../../src/stages/kit/params.ts';
import { requireStage } from '../../src/stages/registry.ts';
import { makeBatch, takeRows, unmarkedRows } from '../../src/table/batch.ts';
import { withFields } from '../../src/table/schema.ts';
import { columnFromValues, valuesOf } from '../../src/table/values.ts';

/** `types` maps each column to its type; `rows` are arrays in that order. */
export function tableOf(types, rows, batchRows = rows.length) {
  const fields = Object.entries(types).map(([name, type]) => ({ name, type }));
  const batches = [];
  for (let start = 0; start < rows.length; start += batchRows) {
    const part = rows.slice(start, start + batchRows);
    const columnAt = (at) => part.map((row) => row[at]);
    const columns = fields.map(({ name, type }, at) => [name, columnFromValues(columnAt(at), type)]);
    batches.push(makeBatch(part.length, columns));
  }
  const schema = fields.map((field) => ({ ...field, size: batches[0]?.columns.get(field.name).size }));
  return { schema, batches };
}

function connect({ stage, params, state }, schema) {
  const binding = stage.binder.bind(params, schema, state);
  const context = { params, inputs: binding.inputs.map((input) => input.field), outputs: binding.outputs };
  return { ...binding, context, read: (batch) => binding.inputs.map((input) => input.read(batch)) };
}

export async function fit({ type, ...given }, { schema, batches }) {
  const stage = requireStage(type);
  const written = paramsCodec(stage.params).read(given, []);
  stage.check?.(written);
  const params = stage.binder.resolve(written, schema);
  const { context, read } = connect({ stage, params }, schema);
  stage.schema(context, undefined);
  const label = stage.binder.label?.(params, schema);
  const plan = await stage.fit?.({ ...context, label: label?.field });
  const warnings = [];
  if (!plan?.aggregator) return { stage, params, state: plan?.state, warnings };
  const resources = { warn: (message) => warnings.push(message) };
  const accumulator = plan.aggregator.accumulator(resources);
  let firstRow = 0;
  for (const batch of batches.filter(({ length }) => length > 0)) {
    const part = plan.aggregator.partial(read(batch), new BatchRows(batch.length), label?.read(batch));
    accumulator.add(structuredClone(part), firstRow);
    firstRow += batch.length;
  }
  const state = await plan.finish(accumulator.total(), resources);
  return { stage, params, state: stage.state.read(stage.state.write(state), []), warnings };
}

export async function apply(fitted, { schema, batches }) {
  const { context, read, outputs } = connect(fitted, schema);
  const fields = fitted.stage.schema(context, fitted.state).map((field, at) => ({ ...field, name: outputs[at] }));
  const transform = await fitted.stage.transform(context, fitted.state);
  const transformed = batches.map((batch) => {
    const rows = new BatchRows(batch.length);
    const made = transform(read(batch), rows).map((column, at) => [outputs[at], column]);
    const whole = makeBatch(batch.length, [...batch.columns, ...made]);
    return rows.skipped ? takeRows(whole, unmarkedRows(rows.skipped)) : whole;
  });
  return { schema: withFields(schema, fields), batches: transformed };
}

export async function fitAndApply(spec, table) {
  return apply(await fit(spec, table), table);
}

export function valuesIn({ schema, batches }, name) {
  const { type } = schema.find((field) => field.name === name);
  return batches.flatMap((batch) => valuesOf(batch.columns.get(name), type));
}

export function dense(vector) {
  if (Array.isArray(vector)) return vector;
  const values = new Array(vector.size).fill(0);
  for (const [at, index] of vector.indices.entries()) values[index] = vector.values[at];
  return values;
}
