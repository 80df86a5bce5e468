// The ways to run a program. Paths are relative to the project's root.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gccVersion } from './machine.js';
import { scratchPath } from './scratch.js';

/**
 * @typedef {object} Variant
 * @property {string[]} command
 * @property {(string | number)[]} args The program's input: variants that share it must print the same checksum.
 * @property {number} threads
 * @property {() => Record<string, number>} [moreFigures] Collects what a run left elsewhere than on standard error.
 */

const node = process.execPath;
const inProject = (path) => join(import.meta.dirname, '..', path);
const ompcCommand = [node, inProject('bin/ompc.js')];
const built = new Set();

export function plain(program, args = []) {
  return { command: [node, inProject(program)], args, threads: 1 };
}

export function compiled(program, threads, args = []) {
  return { command: [node, build(ompcCommand, program, basename(program))], args, threads };
}

/** Two local nodes of one thread each. Adds the figure `bytes`, the traffic between them. */
export function onTwoNodes(program, args) {
  const stats = scratchPath('stats.json');
  return {
    command: [...ompcCommand, 'run', '--nodes', '2', '--threads', '1', '--stats', stats, inProject(program)],
    args,
    threads: 1,
    moreFigures: () => ({ bytes: JSON.parse(readFileSync(stats, 'utf8')).bytes }),
  };
}

export function piscina(name, threads, args) {
  return { command: [node, inProject(`bench/piscina/${name}.js`)], args, threads };
}

/** Undefined without gcc. */
export function c(name, threads, args) {
  if (!gccVersion) return undefined;
  // JavaScript never fuses a multiplication with an addition, and on ARM gcc would, which changes the checksums.
  const gcc = ['gcc', '-O3', '-fopenmp', '-ffp-contract=off'];
  return { command: [build(gcc, `bench/c/${name}.c`, name, ['-lm'])], args, threads };
}

function build([compiler, ...options], source, outputName, libraries = []) {
  const output = scratchPath(outputName);
  if (!built.has(output)) {
    const args = [...options, inProject(source), '-o', output, ...libraries];
    const { status, stderr, error } = spawnSync(compiler, args, { encoding: 'utf8' });
    if (status !== 0) throw new Error(`${source} did not compile\n${error?.message ?? stderr}`);
    built.add(output);
  }
  return output;
}
