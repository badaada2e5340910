// What every stage in the registry must do, tried on its own example.
import { describe, expect, test } from 'vitest';
import { Environment } from '../../src/engine/environment.ts';
import { RunInput } from '../../src/engine/input.ts';
import { modelOf } from '../../src/engine/model-of-run.ts';
import { Run } from '../../src/engine/run.ts';
import { FeatmillError } from '../../src/errors.ts';
import { modelText, parseModel } from '../../src/pipeline/model/model-file.ts';
import { parseSpec } from '../../src/pipeline/spec/spec.ts';
import { arena } from '../../src/runtime/arena.ts';
import { BatchRows } from '../../src/stages/kit/batch-rows.ts';
import { STAGES } from '../../src/stages/registry.ts';
import { itemType, namesOf } from '../../src/table/schema.ts';
import { valuesOf } from '../../src/table/values.ts';
import { featmillHere, folderWith, jsonLines } from '../helpers.ts';
import { agrees, denseOf, exactJson, isSparse } from '../support/cases.ts';

const KINDS = { string: ['text', 'coded'], long: ['long'], timestamp: ['long'], vector: ['vector'] };

/** Spark itself gives other values when these meet a sparse row; docs/stage-details.md says how. */
const SPARSE_DIFFERS = ['VectorIndexer'];

const environment = () => new Environment(1, 2 ** 24, { notify() {}, progress() {} });
const comparable = (value) => (isSparse(value) ? denseOf(value) : value);

/** The example's pipeline, rows and types. */
async function exampleOf({ name, example }) {
  const { path, read } = folderWith({ 'in.csv': example.data, 'none.yaml': 'stages: []' });
  await featmillHere('transform', path('none.yaml'), path('in.csv'), '-o', path('in.jsonl'));
  const { schema } = await RunInput.open({ paths: [path('in.csv')], settings: {} }, environment());
  const { pipeline } = parseSpec(exactJson({ stages: [{ type: name, ...example.params }] }), 'spec.yaml');
  return {
    pipeline: pipeline,
    rows: jsonLines(read('in.jsonl')),
    types: new Map(schema.map((field) => [field.name, field.type])),
  };
}

/** Fits what needs it and transforms. Each group of rows is a file, and so a batch. */
async function runOn(pipeline, types, ...groups) {
  const files = Object.fromEntries(groups.map((rows, at) => [`${at}.jsonl`, rows.map(exactJson).join('\n')]));
  const paths = Object.keys(files).map(folderWith(files).path);
  const input = await RunInput.open({ paths, settings: { types }, training: pipeline.input }, environment());
  const run = await Run.open(pipeline, input, environment());
  const predicted = run.schema;
  const wanted = new Set(namesOf(predicted));
  await run.fit({ wanted });
  const batches = [];
  for await (const batch of run.batches(wanted)) batches.push(batch);
  const columns = run.schema.map(({ name, type }) =>
    batches.flatMap((batch) => valuesOf(batch.columns.get(name), type).map(comparable)),
  );
  return { predicted, steps: run.steps, schema: run.schema, batches, columns, model: modelOf(run) };
}

/** The same column with its arrays in the workspace, where a kernel works on them rather than on copies. */
function lent(part) {
  if (ArrayBuffer.isView(part)) {
    arena.beginFrame();
    return arena.borrow(part.constructor, arena.copyIn(part), part.length);
  }
  if (typeof part !== 'object' || part === null) return part;
  return Object.fromEntries(Object.entries(part).map(([key, member]) => [key, lent(member)]));
}

async function expectResultOrRefusal(work) {
  const outcome = await work.catch((error) => error);
  if (outcome instanceof Error) expect(outcome, outcome.stack).toBeInstanceOf(FeatmillError);
  else expect(outcome.columns).toHaveLength(outcome.schema.length);
}

function expectAlike(expected, actual) {
  const plain = (columns) =>
    JSON.parse(JSON.stringify(columns, (_, value) => (typeof value === 'bigint' ? String(value) : value)));
  expect(agrees(plain(expected), plain(actual)), `${exactJson(plain(expected))}\n${exactJson(plain(actual))}`).toBe(
    true,
  );
}

test('the registry has all 38 of the stages', () => {
  expect(new Set(STAGES.map(({ name }) => name)).size).toBe(38);
});

describe.for(STAGES.map((stage) => [stage.name, stage]))('%s', ([name, stage]) => {
  test('the columns are those that were predicted', async () => {
    const { pipeline, types, rows } = await exampleOf(stage);
    const { predicted, schema, batches } = await runOn(pipeline, types, rows);
    expect(schema.map((field) => [field.name, field.type])).toEqual(predicted.map((field) => [field.name, field.type]));
    expect(batches).toHaveLength(1);
    for (const [position, { name: columnName, type, size }] of schema.entries()) {
      const column = batches[0].columns.get(columnName);
      expect(itemType(type) ? ['list'] : (KINDS[type] ?? ['number'])).toContain(column.kind);
      expect(column.length).toBe(batches[0].length);
      if (type === 'vector' && size !== undefined)
        expect([column.size, predicted[position].size ?? size]).toEqual([size, size]);
    }
  });

  test('a saved model loads to the same model, and gives the same rows', async () => {
    const { pipeline, types, rows } = await exampleOf(stage);
    const { model, columns } = await runOn(pipeline, types, rows);
    const loaded = await parseModel(modelText(model), 'model.json');
    expect(modelText(loaded)).toBe(modelText(model));
    expect((await runOn(loaded, types, rows)).columns).toEqual(columns);
  });

  test.skipIf(stage.kind === 'table')('neither the fit nor the transform changes its input', async () => {
    const { pipeline, types, rows } = await exampleOf(stage);
    const [before] = (await runOn({ stages: [] }, types, rows)).batches;
    const [{ binding, context, record }] = (await runOn(pipeline, types, rows)).steps;
    const transform = await stage.transform(context, record.state);
    const label = stage.binder.label?.(
      record.params,
      [...types].map(([name, type]) => ({ name, type })),
    );
    const plan = await stage.fit?.({ ...context, label: label?.field });
    const inputs = binding.inputs.map((inlet) => inlet.read(before));
    await arena.withAsyncBatchScope(() => {
      const given = inputs.map(lent);
      plan?.aggregator?.partial(given, new BatchRows(before.length), label?.read(before));
      transform(given, new BatchRows(before.length));
      expect(given).toEqual(inputs);
    });
  });

  test('the size of a batch does not matter', async () => {
    const { pipeline, types, rows } = await exampleOf(stage);
    const { columns } = await runOn(pipeline, types, rows);
    expectAlike(columns, (await runOn(pipeline, types, ...rows.map((row) => [row]))).columns);
  });

  test('no rows give no rows, and one row gives its own', async () => {
    const { pipeline, types, rows } = await exampleOf(stage);
    const { model, columns } = await runOn(pipeline, types, rows);
    expect((await runOn(model, types, [])).batches).toEqual([]);
    const alone = [];
    for (const row of rows) alone.push(await runOn(model, types, [row]));
    expectAlike(
      columns,
      columns.map((_, position) => alone.flatMap((result) => result.columns[position])),
    );
    await expectResultOrRefusal(runOn(pipeline, types, []));
    await expectResultOrRefusal(runOn(pipeline, types, rows.slice(0, 1)));
  });

  test('a null gives a clean refusal, or leaves the other rows as they were', async () => {
    const { pipeline, types, rows } = await exampleOf(stage);
    const { model, columns } = await runOn(pipeline, types, rows);
    for (const column of types.keys()) {
      const withNull = [...rows, { ...rows[0], [column]: null }];
      await expectResultOrRefusal(runOn(pipeline, types, withNull));
      const outcome = await runOn(model, types, withNull).catch((error) => error);
      if (outcome instanceof Error) expect(outcome.message).toContain(`0.jsonl:${withNull.length}: stage 1 (`);
      else
        expectAlike(
          columns,
          outcome.columns.map((values) => values.slice(0, columns[0].length)),
        );
    }
  });

  test.skipIf(SPARSE_DIFFERS.includes(name) || !/[[(]\d/.test(stage.example.data))(
    'dense and sparse rows give the same values',
    async () => {
      const { pipeline, types, rows } = await exampleOf(stage);
      const toSparse = (vector) => {
        const indices = [...denseOf(vector).keys()].filter((at) => denseOf(vector)[at] !== 0);
        return { size: denseOf(vector).length, indices, values: denseOf(vector).filter((value) => value !== 0) };
      };
      const stored = (form) =>
        rows.map((row) =>
          Object.fromEntries(
            Object.entries(row).map(([key, value]) => [
              key,
              types.get(key) === 'vector' && value ? form(value) : value,
            ]),
          ),
        );
      expectAlike(
        (await runOn(pipeline, types, stored(denseOf))).columns,
        (await runOn(pipeline, types, stored(toSparse))).columns,
      );
    },
  );
});
