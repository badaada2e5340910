// The `panels` kernel and the eigensolver, against ml-matrix.

import { EigenvalueDecomposition, Matrix, QrDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import { BlockSpace } from '../../src/math/linear/block-space.ts';
import { blockWidthFor, leadingEigenpairs } from '../../src/math/linear/leading-eigen.ts';
import { entryOf } from '../../src/math/linear/packed-triangle.ts';
import { panelIndex } from '../../src/math/linear/panels.ts';
import { projectionOnto } from '../../src/math/linear/projection.ts';
import { allEigenpairs, squareMatrix } from '../../src/math/linear/symmetric-eigen.ts';
import { axpbyCall, PanelsKernel } from '../../src/runtime/kernels/panels.ts';
import { SharedMemoryKernel } from '../../src/runtime/shared-memory-kernel.ts';
import { SharedMemoryPool } from '../../src/runtime/shared-memory-pool.ts';
import { batchScatter, mergeScatter } from '../../src/stages/pca/scatter.ts';
import { seededRandom } from '../helpers.ts';

function sparseRows(matrix) {
  const stored = matrix.to2DArray().map((row) => [...row.entries()].filter(([, value]) => value !== 0));
  const offsets = [0];
  for (const row of stored) offsets.push(offsets.at(-1) + row.length);
  return {
    offsets: Int32Array.from(offsets),
    indices: Int32Array.from(stored.flat(), ([slot]) => slot),
    values: Float64Array.from(stored.flat(), ([, value]) => value),
  };
}

function matrixOf(rows, columns, entry) {
  return new Matrix(
    Array.from({ length: rows }, (_, row) => Array.from({ length: columns }, (_, column) => entry(row, column))),
  );
}

const relativeError = (actual, expected) => Matrix.sub(actual, expected).norm() / expected.norm();

const random = seededRandom(1);
const KINDS = {
  fractions: () => random() - 0.3,
  'small whole numbers': () => Math.floor(random() * 256),
  'whole numbers at the edge of 32-bit sums': (row) => (row === 0 ? 0 : 2047),
  'whole numbers just past it': (row) => (row === 0 ? 0 : -2048),
  'mostly zeros': (_, column) => (column === 0 || random() < 0.03 ? random() : 0),
};

test.for(Object.keys(KINDS).flatMap((kind) => [1, 11, 12, 37].map((size) => [kind, size])))(
  'the scatter of %s in %i slots',
  ([kind, size]) => {
    const matrix = matrixOf(1300, size, KINDS[kind]);
    const parts = [
      [0, 1100],
      [1101, 1101],
      [1102, 1299],
    ].map(([from, to]) => matrix.subMatrix(from, to, 0, size - 1));
    const { triangle, rows } = parts.map((part) => batchScatter(sparseRows(part), size)).reduce(mergeScatter);
    const centred = matrix.clone().center('column');
    expect(rows).toBe(1300);
    expect(
      relativeError(
        matrixOf(size, size, (i, j) => entryOf(triangle, i, j)),
        centred.transpose().mmul(centred),
      ),
    ).toBeLessThan(1e-12);
  },
);

test.for([1, 12, 29])('the projection onto %i directions', (count) => {
  const rows = matrixOf(150, 31, (row) => (row % 7 > 0 && random() < 0.5 ? random() : 0));
  const directions = matrixOf(count, 31, random);
  const projected = Matrix.from1DArray(150, count, projectionOnto(directions.to2DArray())(sparseRows(rows)));
  expect(relativeError(projected, rows.mmul(directions.transpose()))).toBeLessThan(1e-15);
});

const SPECTRA = {
  falling: (at) => 1 / (at + 1),
  'nearly flat': (at) => 1 - at / 1000,
  'one far above the rest': (at) => (at === 0 ? 1e7 : 1 / at),
  'repeated past the block': (at) => (at < 60 ? 1 : 0),
  'of rank 2': (at) => [3, 1][at] ?? 0,
};

test.for(Object.keys(SPECTRA))('iteration finds the leading pairs of a spectrum that is %s', async (kind) => {
  const [size, count] = [80, 6];
  const turn = new QrDecomposition(matrixOf(size, size, () => random() - 0.5)).orthogonalMatrix;
  const matrix = turn
    .mmul(Matrix.diag(Array.from({ length: size }, (_, at) => SPECTRA[kind](at))))
    .mmul(turn.transpose());
  matrix.div(matrix.trace());
  const space = new BlockSpace(new PanelsKernel(), size, blockWidthFor(count), { threads: 1 });
  const addProduct = async (target, source) => {
    const product = matrix.mmul(
      matrixOf(size, space.width, (row, column) => source[panelIndex(row, column, space.height)]),
    );
    product.apply((row, column) => {
      target[panelIndex(row, column, space.height)] += product.get(row, column);
    });
  };
  const { values, vector, residualRatio } = await leadingEigenpairs(space, addProduct, {
    count,
    tolerance: 1e-10,
    noise: 1e-14,
    maxProducts: 400,
  });
  expect(residualRatio).toBeLessThanOrEqual(1);
  const exact = new EigenvalueDecomposition(matrix, { assumeSymmetric: true }).realEigenvalues.toReversed();
  for (const [at, value] of values.entries()) expect(value).toBeCloseTo(exact[at], 14);
  const found = new Matrix(values.map((_, at) => vector(at)));
  expect(relativeError(found.mmul(found.transpose()), Matrix.eye(count))).toBeLessThan(1e-14);
  expect(relativeError(found.mmul(matrix), found.clone().mulColumnVector(values))).toBeLessThan(1e-10);
});

test('the projection serves batches that grow and shrink', () => {
  const directions = matrixOf(3, 9, random);
  const project = projectionOnto(directions.to2DArray());
  for (const length of [1, 200, 2, 900]) {
    const rows = matrixOf(length, 9, random);
    const projected = Matrix.from1DArray(length, 3, project(sparseRows(rows)));
    expect(relativeError(projected, rows.mmul(directions.transpose()))).toBeLessThan(1e-15);
  }
});

async function runForever(pool, call) {
  try {
    for (;;) await pool.run([call]);
  } finally {
    pool.close();
  }
}

test('a worker that dies gives an error, not a hang', async () => {
  const kernel = SharedMemoryKernel.load('panels');
  // The worker gets a module that lacks the set-up function, while this thread has the real one.
  kernel.module = SharedMemoryKernel.load('skip-gram').module;
  const call = ['axpby', 0, 0, 0, 0, 1];
  await expect(runForever(new SharedMemoryPool(kernel, { threads: 2 }, call), call)).rejects.toMatchObject({
    exitCode: 1,
    message: expect.stringMatching(/worker thread died/),
  });
});

test('an abort stops a pool', async () => {
  const kernel = new PanelsKernel();
  const panel = kernel.allocDoubles(12);
  const pool = kernel.startPool({ threads: 2, signal: AbortSignal.timeout(1) });
  await expect(runForever(pool, axpbyCall(panel, 1, panel, 1, 1))).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('an abort stops the eigensolver on its worker thread', async () => {
  const controller = new AbortController();
  const solving = allEigenpairs(squareMatrix(300, Math.min), controller.signal);
  controller.abort(new Error('cancelled'));
  await expect(solving).rejects.toThrow('cancelled');
});
