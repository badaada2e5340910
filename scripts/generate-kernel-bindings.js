// Writes src/runtime/kernel-bindings.ts from the exports of kernels/*.ts. With --check, fails if it is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';
import { KERNELS, SHARED_MEMORY_KERNELS } from './kernel-list.js';

const TARGET = 'src/runtime/kernel-bindings.ts';
const HEADER = `// Generated from kernels/*.ts by scripts/generate-kernel-bindings.js. Do not edit.
// Each method looks its function up after the arguments are evaluated, since allocating one can replace the instance.
// biome-ignore-all format: generated
import type { Arena } from './arena.ts';
import type { KernelInstance } from './kernel-module.ts';
`;

const NUMBER_TYPES = ['usize', 'u8', 'i32', 'u32', 'f32', 'f64'];
const OTHER_TYPES = { bool: 'boolean', i64: 'bigint', void: 'void' };

function typeOf(declaration) {
  const type = declaration.type?.getText();
  if (NUMBER_TYPES.includes(type)) return 'number';
  if (Object.hasOwn(OTHER_TYPES, type)) return OTHER_TYPES[type];
  const { fileName } = declaration.getSourceFile();
  throw new Error(`${fileName}: ${declaration.name.text} needs a type that JavaScript can pass, not ${type}`);
}

function exportsOf(kernel) {
  const path = `kernels/${kernel}.ts`;
  const source = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);
  const exported = source.statements.filter(({ modifiers }) =>
    modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword),
  );
  return {
    functions: exported.filter(ts.isFunctionDeclaration),
    globals: exported.filter(ts.isVariableStatement).flatMap(({ declarationList }) => declarationList.declarations),
  };
}

const pascalCase = (kernel) => kernel.replace(/(?:^|-)(\w)/g, (_, letter) => letter.toUpperCase());
const parametersOf = ({ parameters }) => parameters.map((each) => `${each.name.text}: ${typeOf(each)}`).join(', ');

/** WebAssembly gives a bool as 0 or 1. */
function method(declaration) {
  const name = declaration.name.text;
  const type = typeOf(declaration);
  const call = `this.instance.functions.${name}(${declaration.parameters.map((each) => each.name.text).join(', ')})`;
  const statement = { void: call, boolean: `return ${call} !== 0` }[type] ?? `return ${call}`;
  return `  ${name}(${parametersOf(declaration)}): ${type} {\n    ${statement};\n  }\n`;
}

function getter(declaration) {
  const name = declaration.name.text;
  const type = typeOf(declaration);
  const conversion = type === 'boolean' ? '!== 0' : `as ${type}`;
  return `  get ${name}(): ${type} {\n    return this.instance.global('${name}') ${conversion};\n  }\n`;
}

function arenaBinding(kernel) {
  const { functions, globals } = exportsOf(kernel);
  const head = `export class ${pascalCase(kernel)}Kernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('${kernel}', imports);
  }
`;
  return `${head}${functions.map(method).join('')}${globals.map(getter).join('')}}\n`;
}

/** Calls to a shared-memory kernel are sent between threads, so each is a tuple of a name and the arguments. */
function callType(kernel) {
  const calls = exportsOf(kernel).functions.map(
    (each) => `\n  | readonly [name: '${each.name.text}', ${parametersOf(each)}]`,
  );
  return `export type ${pascalCase(kernel)}Call =${calls.join('')};\n`;
}

const bindings = KERNELS.map((kernel) => (SHARED_MEMORY_KERNELS.includes(kernel) ? callType : arenaBinding)(kernel));
const text = [HEADER, ...bindings].join('\n');
if (!process.argv.includes('--check')) {
  writeFileSync(TARGET, text);
} else if (readFileSync(TARGET, 'utf8') !== text) {
  console.error(`${TARGET} is out of date: run node scripts/generate-kernel-bindings.js`);
  process.exitCode = 1;
}
