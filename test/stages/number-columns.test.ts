// The scalers work on number columns directly. That must give the bits that the same numbers give as a vector.
import { expect, test } from 'vitest';
import { BatchRows } from '../../src/stages/kit/batch-rows.ts';
import { seededRandom } from '../helpers.ts';
import { fit, tableOf } from './in-memory.ts';

const TYPES = { a: 'double', b: 'double', c: 'double', d: 'double' };
const STAGES = [
  { type: 'StandardScaler' },
  { type: 'StandardScaler', withMean: true },
  { type: 'StandardScaler', withMean: true, withStd: false },
  { type: 'RobustScaler' },
  { type: 'RobustScaler', withCentering: true, relativeError: 0.5 },
  { type: 'MaxAbsScaler' },
  { type: 'MinMaxScaler', min: -3, max: 0.7 },
];

function randomTable(batchRows) {
  const random = seededRandom(5);
  const rowAt = (row) => [
    1e6 + random(),
    row < 9 || random() < 0.3 ? null : random() - 0.5,
    [0, -0, 3, -2][row % 4],
    row === 11 ? Number.NaN : 0.1,
  ];
  return tableOf(
    TYPES,
    Array.from({ length: 301 }, (_, row) => rowAt(row)),
    batchRows,
  );
}

test.each(STAGES)('%j gives the same either way', async (spec) => {
  for (const batchRows of [3, 7, 301]) {
    const table = randomTable(batchRows);
    const { stage, params, state } = await fit({ ...spec, inputCols: Object.keys(TYPES) }, table);
    const { inputs, outputs, outputAdapter, readSlots } = stage.binder.bind(params, table.schema, state);
    const context = { params, inputs: [inputs[0].field], outputs };
    const { aggregator } = await stage.fit(context);
    const transform = await stage.transform(context, state);
    const transformSlots = stage.transformSlots(context, state);
    for (const batch of table.batches) {
      const vectors = [inputs[0].read(batch)];
      const rows = new BatchRows(batch.length);
      expect(transformSlots(readSlots(batch))).toEqual(outputAdapter.columns(transform(vectors, rows), vectors));
      expect(aggregator.partialOfSlots(readSlots(batch))).toEqual(aggregator.partial(vectors, rows));
    }
  }
});
