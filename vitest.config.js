import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // The checks against a real Spark have a command of their own.
    exclude: ['test/on-spark/**'],
    maxWorkers: availableParallelism(),
    // A worker loads the source once for all of its files, so a test must undo any global change that it makes.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    experimental: { fsModuleCache: true },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
