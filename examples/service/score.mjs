// Fits a model on the penguins, and then scores single rows as a service would.
import { FeatmillError, fit, loadModel } from 'featmill';

const [data, modelPath] = process.argv.slice(2);
const stages = [
  { type: 'Imputer', inputCols: ['bill_length_mm', 'body_mass_g'] },
  { type: 'OneHotEncoder', inputCol: 'island' },
  { type: 'VectorAssembler', inputCols: ['island', 'bill_length_mm', 'body_mass_g'] },
];
await (await fit({ stages }, data)).save(modelPath);

const model = await loadModel(modelPath, { select: ['features'], vectors: 'dense' });
for (const island of ['Dream', 'Atlantis']) {
  try {
    const { features } = await model.transformRow({ island, bill_length_mm: 39.5, body_mass_g: null });
    console.log(JSON.stringify([...features]));
  } catch (error) {
    if (!(error instanceof FeatmillError)) throw error;
    console.log(`stage ${error.stage} refused the ${error.column}`);
  }
}
await model.close();
