import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import os from 'node:os';
import { Piscina } from 'piscina';

/** Undefined where there is no gcc with OpenMP. On macOS `gcc` is usually a clang without it. */
export const gccVersion = findGcc();

function findGcc() {
  const probe = spawnSync('gcc', ['-fopenmp', '-E', '-x', 'c', '-'], { input: '#include <omp.h>\n' });
  if (probe.status !== 0) return undefined;
  return spawnSync('gcc', ['-dumpfullversion', '-dumpversion'], { encoding: 'utf8' }).stdout.trim();
}

export function describeMachine() {
  return {
    processor: os.cpus()[0]?.model ?? 'unknown processor',
    cores: os.availableParallelism(),
    gigabytes: Math.round(os.totalmem() / 2 ** 30),
    system: `${os.type()} ${os.release()} ${os.arch()}`,
    load: os.loadavg()[0],
    versions: {
      ompc: JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).version,
      node: process.versions.node,
      V8: process.versions.v8,
      piscina: Piscina.version,
      gcc: gccVersion,
    },
  };
}
