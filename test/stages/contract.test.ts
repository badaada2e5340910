// What every stage in the registry must do, tried on its own example.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Environment } from '../../src/engine/environment.ts';
import { RunInput } from '../../src/engine/input.ts';
import { modelOf } from '../../src/engine/model-of-run.ts';
import { Run } from '../../src/engine/run.ts';
import { FeatmillError, UsageError } from '../../src/errors.ts';
import { modelText, parseModel } from '../../src/pipeline/model/model-file.ts';
import { parseSpec } from '../../src/pipeline/spec/spec.ts';
import { changesRows } from '../../src/pipeline/steps.ts';
import { arena } from '../../src/runtime/arena.ts';
import { BatchRows } from '../../src/stages/kit/batch-rows.ts';
import { requireStage, STAGES } from '../../src/stages/registry.ts';
import { isNumeric, itemType, namesOf } from '../../src/table/schema.ts';
import { valuesOf } from '../../src/table/values.ts';
import { featmillHere, folderWith, jsonLines, ROOT } from '../helpers.ts';
import { agrees, denseOf, exactJson, isSparse, recordedCases } from '../support/cases.ts';

const KINDS = { string: ['text', 'coded'], long: ['long'], timestamp: ['long'], vector: ['vector'] };

const BAD_DATA = 1;

const environment = () => new Environment(1, 2 ** 24, { notify() {}, progress() {} });
const comparable = (value) => (isSparse(value) ? denseOf(value) : value);

const pipelineOf = (type, params) => parseSpec(exactJson({ stages: [{ type, ...params }] }), 'spec.yaml').pipeline;

/** The example's pipeline, rows and types. */
async function exampleOf({ name, example }) {
  const { path, read } = folderWith({ 'in.csv': example.data, 'none.yaml': 'stages: []' });
  await featmillHere('transform', path('none.yaml'), path('in.csv'), '-o', path('in.jsonl'));
  const { schema } = await RunInput.open({ paths: [path('in.csv')], settings: {} }, environment());
  return {
    pipeline: pipelineOf(name, example.params),
    rows: jsonLines(read('in.jsonl')),
    types: new Map(schema.map((field) => [field.name, field.type])),
  };
}

/** Each group of rows is a file, and so a batch. */
function openInput(pipeline, types, groups) {
  const files = Object.fromEntries(groups.map((rows, at) => [`${at}.jsonl`, rows.map(exactJson).join('\n')]));
  const paths = Object.keys(files).map(folderWith(files).path);
  return RunInput.open({ paths, settings: { types }, training: pipeline.input }, environment());
}

/** Fits what needs it and transforms. */
async function runOn(pipeline, types, ...groups) {
  const input = await openInput(pipeline, types, groups);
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

/** The same column with its arrays in the arena, where a kernel works on them rather than on copies. */
function inArena(part) {
  if (ArrayBuffer.isView(part)) {
    arena.beginFrame();
    return arena.borrow(part.constructor, arena.copyIn(part), part.length);
  }
  if (typeof part !== 'object' || part === null) return part;
  return Object.fromEntries(Object.entries(part).map(([key, member]) => [key, inArena(member)]));
}

/** Whether the pipeline's one stage learns from the rows, and so may find that they are too few or unfit. */
async function learnsFromRows(pipeline, types, rows) {
  const input = await openInput(pipeline, types, [rows]);
  const [step] = (await Run.open(pipeline, input, environment())).steps;
  const plan = await step.stage?.fit?.(step.context);
  return plan !== undefined && 'aggregator' in plan;
}

/**
 * Fits and transforms. A result has the example's columns and a value in each for each row that was kept, and its
 * model loads. A refusal blames the data, and its message matches `refusal`; without that, none is allowed.
 */
async function expectResultOrRefusal({ pipeline, types, schema }, rows, refusal) {
  const outcome = await runOn(pipeline, types, rows).catch((error) => error);
  if (outcome instanceof Error) {
    if (!refusal || !(outcome instanceof FeatmillError) || outcome.exitCode !== BAD_DATA) throw outcome;
    expect(outcome.message).toMatch(refusal);
    return;
  }
  const described = (fields) => fields.map(({ name, type }) => [name, type]);
  expect(described(outcome.schema)).toEqual(described(schema));
  const kept = outcome.steps.some(changesRows) ? Math.min(outcome.columns[0].length, rows.length) : rows.length;
  expect(outcome.columns.map((values) => values.length)).toEqual(schema.map(() => kept));
  await parseModel(modelText(outcome.model), 'model.json');
}

function expectAlike(expected, actual) {
  if (!agrees(expected, actual)) expect(actual).toStrictEqual(expected);
}

function sparseOf(vector) {
  const indices = [...vector.keys()].filter((slot) => vector[slot] !== 0);
  return { size: vector.length, indices, values: indices.map((slot) => vector[slot]) };
}

/** The ways to put a vector into the example: as it has one, in place of a number, or in place of all `inputCols`. */
function vectorVariants({ name, kind, example }, types, rows) {
  const variant = (params, column, vectorOf) => ({
    pipeline: pipelineOf(name, params),
    column,
    types: new Map([...types, [column, 'vector']]),
    rows: rows.map((row) => ({ ...row, [column]: vectorOf(row) })),
  });
  if (kind === 'table') {
    const statement = 'SELECT coalesce(v), vector_to_array(v) FROM __THIS__';
    return [variant({ statement }, 'v', () => [1.5, 0, -2])];
  }
  const variants = [];
  for (const [column, type] of types) {
    if (type === 'vector' || isNumeric(itemType(type))) {
      variants.push(variant(example.params, column, (row) => row[column] && denseOf(row[column])));
    }
    if (isNumeric(type)) variants.push(variant(example.params, column, (row) => [row[column] ?? 0, 0, -2]));
  }
  const { inputCols, outputCols, ...others } = example.params;
  const { params } = requireStage(name);
  const inputParam = ['inputCol', 'featuresCol'].find((key) => key in params);
  if (inputParam && Array.isArray(inputCols) && inputCols.every((column) => isNumeric(types.get(column)))) {
    const packed = { ...others, [inputParam]: 'packed', outputCol: 'result' };
    variants.push(variant(packed, 'packed', (row) => inputCols.map((column) => row[column] ?? 0)));
  }
  return variants;
}

/** Whether the stage binds to the variant, and reads its column as a vector. */
async function readsVector({ pipeline, column, types, rows }) {
  try {
    const [step] = (await Run.open(pipeline, await openInput(pipeline, types, [rows]), environment())).steps;
    return (
      step.kind === 'table' ||
      step.binding.inputs.some(({ kind, sources }) => kind === 'vector' && sources[0] === column)
    );
  } catch (error) {
    if (error instanceof UsageError) return false;
    throw error;
  }
}

/** The rows, and each again with one more zero, since a sparse row without zeros stores what a dense one does. */
function withMoreZeros(rows, column) {
  const zeroed = rows.flatMap((row, at) => {
    const vector = row[column]?.with(at % row[column].length, 0);
    return vector?.some((value) => value !== 0) ? [{ ...row, [column]: vector }] : [];
  });
  return [...rows, ...zeroed];
}

/** The stages to which Spark gave a vector column in a recorded case. */
const TAKES_VECTOR_IN_SPARK = new Set(
  recordedCases().flatMap(({ types, stages: [stage], expect: answer }) => {
    const inputs = [stage?.inputCol, stage?.inputCols, stage?.featuresCol].flat();
    return !('error' in answer) && inputs.some((column) => types[column] === 'vector') ? [stage.type] : [];
  }),
);

test('every stage that is defined is in the registry, once', () => {
  const folder = join(ROOT, 'src/stages');
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const defined = files.flatMap(
    (file) => /^ {2}name: '(\w+)',$/m.exec(readFileSync(join(folder, file), 'utf8'))?.[1] ?? [],
  );
  expect(STAGES.map(({ name }) => name).sort()).toEqual(defined.sort());
});

describe.for(STAGES.map((stage) => [stage.name, stage]))('%s', ([name, stage]) => {
  const inStage = new RegExp(`stage 1 \\(${name}\\): `);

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
    const inputs = binding.inputs.map((input) => input.read(before));
    await arena.withAsyncBatchScope(() => {
      const given = inputs.map(inArena);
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
    const { model, columns, schema } = await runOn(pipeline, types, rows);
    expect((await runOn(model, types, [])).batches).toEqual([]);
    const alone = [];
    for (const row of rows) alone.push(await runOn(model, types, [row]));
    expectAlike(
      columns,
      columns.map((_, position) => alone.flatMap((result) => result.columns[position])),
    );
    for (const few of [[], rows.slice(0, 1)]) {
      const refusal = (await learnsFromRows(pipeline, types, few)) ? inStage : undefined;
      await expectResultOrRefusal({ pipeline, types, schema }, few, refusal);
    }
  });

  test('a null gives a clean refusal, or leaves the other rows as they were', async () => {
    const { pipeline, types, rows } = await exampleOf(stage);
    const { model, columns, schema } = await runOn(pipeline, types, rows);
    for (const column of types.keys()) {
      const withNull = [...rows, { ...rows[0], [column]: null }];
      const atNull = new RegExp(`0\\.jsonl:${withNull.length}: ${inStage.source}`);
      await expectResultOrRefusal({ pipeline, types, schema }, withNull, atNull);
      const outcome = await runOn(model, types, withNull).catch((error) => error);
      if (outcome instanceof Error) expect(outcome.message).toMatch(atNull);
      else
        expectAlike(
          columns,
          outcome.columns.map((values) => values.slice(0, columns[0].length)),
        );
    }
  });

  test('dense and sparse rows give the same values, wherever it takes a vector', async ({ skip }) => {
    const example = await exampleOf(stage);
    const variants = [];
    for (const variant of vectorVariants(stage, example.types, example.rows)) {
      if (await readsVector(variant)) variants.push(variant);
    }
    skip(variants.length === 0 && !TAKES_VECTOR_IN_SPARK.has(name), 'it refuses every vector that it is offered');
    expect(variants).not.toEqual([]);
    for (const { pipeline, column, types, rows } of variants) {
      const dense = withMoreZeros(rows, column);
      const sparse = dense.map((row) => ({ ...row, [column]: row[column] && sparseOf(row[column]) }));
      const mixed = dense.map((row, at) => (at % 2 === 0 ? row : sparse[at]));
      const { model, columns } = await runOn(pipeline, types, dense);
      expectAlike(columns, (await runOn(pipeline, types, sparse)).columns);
      expectAlike(columns, (await runOn(pipeline, types, mixed)).columns);
      expectAlike(columns, (await runOn(model, types, sparse)).columns);
    }
  });
});
