import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { useCompiledSource } from './test/compile-source.js';

// No test uses TLS, and with this set every start of Node first parses the certificates, which can triple its time.
delete process.env.NODE_EXTRA_CA_CERTS;

// The tests run much code briefly, so collecting garbage and optimizing would take a third of their time.
const V8_FLAGS = ['--min-semi-space-size=32', '--max-semi-space-size=32', '--no-flush-bytecode', '--no-turbo-inlining'];
// Later releases of V8 lack this flag.
if (process.versions.v8.startsWith('11.3.')) V8_FLAGS.push('--interrupt-budget=1000000');

export default defineConfig({
  plugins: [useCompiledSource],
  test: {
    include: ['test/**/*.test.ts'],
    // The checks against a real Spark have a command of their own.
    exclude: ['test/on-spark/**'],
    tags: [{ name: 'slow', description: 'Large inputs, long fuzz runs and signals. `npm run test:slow` runs them.' }],
    globalSetup: 'test/compile-source.js',
    server: { deps: { external: [/\/\.test-build\//] } },
    maxWorkers: availableParallelism(),
    // A worker loads the source once for all of its files, so a test must undo any global change that it makes.
    isolate: false,
    execArgv: V8_FLAGS,
    restoreMocks: true,
    unstubEnvs: true,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
