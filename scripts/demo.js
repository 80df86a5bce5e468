// Compiles an example, runs it with and without ompc, and compares the outputs and the times.
//
//   node scripts/demo.js [example [arguments…]]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, join } from 'node:path';

const root = join(import.meta.dirname, '..');

function fail(message, status = 1) {
  console.error(message);
  process.exit(status);
}

function showPragmas(file) {
  console.log(`${file} is ordinary JavaScript. These comments make it parallel:\n`);
  const lines = readFileSync(join(root, file), 'utf8').split('\n');
  for (const [index, line] of lines.entries()) {
    if (/^\s*\/\/ omp /.test(line)) console.log(`${String(index + 1).padStart(5)} | ${line.trim()}`);
  }
}

/** Shows the command and what it prints. The examples report their kernel's time on standard error. */
function node(...args) {
  console.log(`\n$ node ${args.join(' ')}`);
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
  const total = performance.now() - start;
  if (error) throw error;

  process.stdout.write(stdout);
  if (status !== 0) fail(stderr);
  return { stdout, total, kernel: Number(/^kernel: (\S+) ms$/m.exec(stderr)?.[1]) };
}

function showTimes(label, plain, compiled) {
  const milliseconds = (time) => `${time.toFixed(0)} ms`.padStart(12);
  const speedUp = `${(plain / compiled).toFixed(2)}×`.padStart(12);
  console.log(`${label.padEnd(14)}${milliseconds(plain)}${milliseconds(compiled)}${speedUp}`);
}

const [name = 'ep', ...args] = process.argv.slice(2);
const examples = readdirSync(join(root, 'examples'))
  .filter((file) => file.endsWith('.mjs'))
  .map((file) => basename(file, '.mjs'));
if (!examples.includes(name)) fail(`There is no example called ${name}. Choose from ${examples.join(', ')}.`, 2);

const scratch = mkdtempSync(join(tmpdir(), 'ompc-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const source = `examples/${name}.mjs`;
const output = join(scratch, `${name}.mjs`);

showPragmas(source);
const plain = node(source, ...args);
node('bin/ompc.js', source, '-o', output);
const compiled = node(output, ...args);
if (compiled.stdout !== plain.stdout) fail('\nThe outputs differ.');

console.log(`\nThe outputs agree. On ${availableParallelism()} cores:\n`);
console.log(''.padEnd(14) + ['plain node', 'ompc', 'speed-up'].map((heading) => heading.padStart(12)).join(''));
showTimes('kernel', plain.kernel, compiled.kernel);
showTimes('whole process', plain.total, compiled.total);
