// Fits a pipeline on the Palmer penguins, applies the model, and shows each step.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'featmill-demo-'));

function show(command, mostLines = Number.POSITIVE_INFINITY) {
  console.log(`\n$ featmill ${command}`);
  const words = command.split(' ').map((word) => (word === 'model.json' ? join(folder, word) : word));
  const options = { cwd: root, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] };
  const { status, stdout } = spawnSync(process.execPath, ['bin/featmill.js', ...words], options);
  if (status !== 0) throw new Error(`the command ended with status ${status}`);
  if (stdout) console.log(stdout.trimEnd().split('\n').slice(0, mostLines).join('\n'));
}

try {
  show('inspect fixtures/penguins.csv');
  show('fit examples/penguins/spec.yaml -o model.json');
  show('inspect model.json');
  show('transform model.json fixtures/penguins.csv --select species,features --expand features', 6);
} finally {
  rmSync(folder, { recursive: true });
}
