// Every eigenvector of a symmetric matrix, by ml-matrix.
import { Worker } from 'node:worker_threads';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { workerDied } from '../../errors.ts';
import { packageFile } from '../../package-files.ts';

/** A larger matrix would keep this thread from hearing a signal. */
const MAX_SIZE_ON_THIS_THREAD = 200;

/** The largest value comes first. */
export interface Eigenpairs {
  readonly values: number[];
  readonly vectors: Float64Array[];
}

export function solveOnThisThread(rows: readonly Float64Array[]): Eigenpairs {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix([...rows]), {
    assumeSymmetric: true,
  });
  const order = [...realEigenvalues.keys()].sort((a, b) => realEigenvalues[b] - realEigenvalues[a]);
  return {
    values: order.map((at) => realEigenvalues[at]),
    vectors: order.map((at) => Float64Array.from(eigenvectorMatrix.getColumn(at))),
  };
}

/** The entries must be finite. */
export async function allEigenpairs(rows: readonly Float64Array[]): Promise<Eigenpairs> {
  if (rows.length <= MAX_SIZE_ON_THIS_THREAD) return solveOnThisThread(rows);
  return new Promise((resolve, reject) => {
    const worker = new Worker(packageFile('dist/eigen-worker.js'), { workerData: rows });
    worker.on('message', resolve);
    worker.on('error', (error) => reject(workerDied(error.message)));
    worker.on('exit', (code) => reject(workerDied(`it exited with status ${code}`)));
  });
}

export function squareMatrix(size: number, entry: (row: number, column: number) => number): Float64Array[] {
  return Array.from({ length: size }, (_, row) => new Float64Array(size).map((_, column) => entry(row, column)));
}
