// Bundles src/ into dist/. The runtime is one file with its threads' code inside, so that it can be copied or bundled.
import { build } from 'esbuild';
import { join } from 'node:path';

const common = {
  absWorkingDir: join(import.meta.dirname, '..'),
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
};

const threads = await build({
  ...common,
  entryPoints: ['src/runtime/thread-main.ts'],
  format: 'cjs',
  minifyWhitespace: true,
  write: false,
});

await build({
  ...common,
  entryPoints: { runtime: 'src/runtime/index.ts', omp: 'src/runtime/omp.ts' },
  format: 'cjs',
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  define: { THREAD_SOURCE: JSON.stringify(threads.outputFiles[0].text) },
});

await build({
  ...common,
  entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts', hooks: 'src/plugin/hooks.ts' },
  format: 'esm',
  splitting: true,
  packages: 'external',
  outdir: 'dist',
});
