// Writes docs/stages.md and spec.schema.json from the declarations of the stages, running each example.
// With --check it writes nothing, and fails if either is stale.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { featmill, ROOT, scratchFolder } from './run-featmill.js';

const specPath = join(scratchFolder(), 'spec.yaml');
const BEYOND_SPARK = ' **Beyond Spark:** it is exported as other stages and SQL.';

function resultOf({ spec, data }) {
  writeFileSync(specPath, spec);
  const output = featmill(['pipeline', 'run', specPath, '--quiet'], data);
  return output.trimEnd().replace(/\d+\.\d{5,}(?:e[+-]?\d+)?/g, (number) => Number(number).toFixed(4));
}

function parameterRow({ name, value, required, default: fallback, beyondSpark, doc }) {
  const shown = fallback === undefined ? '' : `\`${JSON.stringify(fallback)}\``;
  const cells = [`\`${name}\`${beyondSpark ? ' †' : ''}`, value, required ? 'required' : shown, doc];
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}

function stageSection({ name, summary, learns, beyondSpark, params, example }) {
  return `### ${name}

${summary}${learns ? ' It has a state, which the model keeps.' : ''}${beyondSpark ? BEYOND_SPARK : ''}

| Parameter | Value | Default | Meaning |
|---|---|---|---|
${params.map(parameterRow).join('\n')}

\`\`\`yaml
${example.spec}
\`\`\`

\`\`\`text
# in
${example.data}
# out
${resultOf(example)}
\`\`\`
`;
}

function reference() {
  const stages = JSON.parse(featmill(['stages', '--json']));
  const families = [...new Set(stages.map(({ family }) => family))];
  const membersOf = (family) => stages.filter((stage) => stage.family === family);
  const linksOf = (family) =>
    membersOf(family).map(({ name, beyondSpark }) => `[${name}](#${name.toLowerCase()})${beyondSpark ? ' †' : ''}`);
  const familySection = (family) => `## ${family}\n\n${membersOf(family).map(stageSection).join('\n')}`;
  return `# Stages

Each stage's parameters, and an example with its result rounded to four decimals. What is marked † is not in Spark.
As a flag, \`withMean\` is \`--with-mean\`. [Stage details](stage-details.md) has the fine points.
\`npm run docs\` generates this page.

| Family | Stages |
|---|---|
${families.map((family) => `| ${family} | ${linksOf(family).join(', ')} |`).join('\n')}

${families.map(familySection).join('\n')}`;
}

const generated = { 'docs/stages.md': reference(), 'spec.schema.json': featmill(['schema']) };
for (const [path, text] of Object.entries(generated)) {
  if (!process.argv.includes('--check')) {
    writeFileSync(join(ROOT, path), text);
  } else if (readFileSync(join(ROOT, path), 'utf8') !== text) {
    console.error(`${path} is stale; run npm run docs`);
    process.exitCode = 1;
  }
}
