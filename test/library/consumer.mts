// scripts/check-package.sh compiles this under `strict` against the installed package, and runs it.
import { FeatmillError, fit, loadModel, type Model, type Report, type Row, run } from 'featmill';

interface Person {
  age: number;
}

const people: Person[] = [{ age: 1 }, { age: 4 }];
const fitted: Model = await fit({ stages: [{ type: 'MaxAbsScaler', inputCols: ['age'] }] }, people);
await fitted.save('scale.json');
const model = await loadModel('scale.json', { select: ['age'], vectors: 'dense' });
const row: Row | null = await model.transformRow(people[0]);
if (row?.age !== 0.25) throw new Error('the row is not scaled');

// @ts-expect-error The options have types.
const misspelt: Promise<Model> = loadModel('scale.json', { vectors: 'thick' });
const unwritten: Promise<Report> = run({ stages: [] });
for (const outcome of await Promise.allSettled([misspelt, unwritten])) {
  if (outcome.status !== 'rejected' || !(outcome.reason instanceof FeatmillError)) throw new Error('no FeatmillError');
}
