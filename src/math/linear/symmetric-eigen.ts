// The full eigendecomposition of a symmetric matrix, by ml-matrix.
import { Worker } from 'node:worker_threads';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { workerDied } from '../../errors.ts';
import { packageFile } from '../../package-files.ts';

/** A larger matrix would block the event loop, and with it Ctrl-C, for too long. */
const MAX_SIZE_ON_THIS_THREAD = 200;

/** In descending order of eigenvalue. */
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

/** The entries must be finite. A large matrix is solved on a worker thread, which ends before this settles. */
export async function allEigenpairs(rows: readonly Float64Array[], signal?: AbortSignal): Promise<Eigenpairs> {
  if (rows.length <= MAX_SIZE_ON_THIS_THREAD) return solveOnThisThread(rows);
  signal?.throwIfAborted();
  // A host program's own flags, such as --input-type or a loader, are not meant for this script.
  const worker = new Worker(packageFile('dist/eigen-worker.js'), { workerData: rows, execArgv: [] });
  let onAbort = (): void => {};
  try {
    return await new Promise<Eigenpairs>((resolve, reject) => {
      onAbort = () => reject(signal?.reason);
      signal?.addEventListener('abort', onAbort);
      worker.on('message', resolve);
      worker.on('error', (error) => reject(workerDied(error.message)));
      worker.on('exit', (code) => reject(workerDied(`it exited with status ${code}`)));
    });
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await worker.terminate();
  }
}

export function squareMatrix(size: number, entry: (row: number, column: number) => number): Float64Array[] {
  return Array.from({ length: size }, (_, row) => new Float64Array(size).map((_, column) => entry(row, column)));
}
