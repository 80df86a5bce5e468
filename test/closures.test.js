// What the fixture programs cannot show by agreeing with plain node: errors, stack traces, packages and other tools.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { backEnds, bin, node, root, scratchFolder } from './harness.js';

const twoThreads = backEnds['two threads'];
const fixture = (name) => join(root, 'fixtures/programs/code', name);

function project(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The lines that a program prints. */
async function linesOf(folder, args) {
  const { status, stdout, stderr } = await node([bin, 'run', ...args], twoThreads, folder);
  expect(status, stderr).toBe(0);
  return stdout.trimEnd().split('\n');
}

/** Gives programs `attempt(job)`, which runs the job on a worker and prints its result or its error. */
const attempt = `
function attempt(job, show = (error) => error.message.replace('\\n', '')) {
  const results = [];
  try {
    // omp parallel for
    for (let i = 0; i < 2; i++) if (i === 1) results[i] = job(i);
    console.log(results[1]);
  } catch (error) {
    console.log(show(error));
  }
}`;

describe.concurrent('packages', () => {
  const files = {
    'node_modules/shapes/package.json': '{ "name": "shapes", "main": "index.js" }',
    'node_modules/shapes/index.js': `
      console.log('loaded');
      var methods = { twice: function () { return 2 * this.size; } };
      Object.defineProperty(methods, Symbol.toStringTag, { value: 'Square' });
      function Square(size) { this.size = size; }
      Square.prototype = methods;
      exports.Square = Square;
      exports.Circle = class { constructor(radius) { this.radius = radius; } area() { return 3 * this.radius ** 2; } };
      exports.scaler = (factor) => function scale(x) { return factor * x; };`,
    'main.mjs': `
      import { Circle, scaler, Square } from 'shapes';
      class Disc extends Circle { area() { return super.area() + 1; } }
      const scene = { shapes: [new Square(4), new Disc(2)], steps: [scaler(3)] };
      attempt(() => [scene.shapes[0].twice(), scene.shapes[1].area(), scaler(5)(1)].join());
      attempt(() => scene.steps[0](2));
      ${attempt}`,
  };

  test('one that is not compiled loads on each thread, and its closures are named in an error', async () => {
    const lines = await linesOf(project(files), ['main.mjs']);
    expect(lines.slice(0, 3)).toEqual(['loaded', 'loaded', '8,13,5']);
    expect(lines[3]).toMatch(/main\.mjs:\d+:\d+: error OMP521: `scene\.steps\[0\]` is the function `scale`.*--include/);
  });

  test('an included one loads once, and its closures travel', async () => {
    expect(await linesOf(project(files), ['--include', 'shapes', 'main.mjs'])).toEqual(['loaded', '8,13,5', '6']);
  });
});

test.concurrent('what cannot travel is named, and only when it is used', async () => {
  const folder = project({
    'main.mjs': `
      const context = { size: 2, cache: new WeakMap(), pending: [Promise.resolve()], watched: new Proxy({}, {}) };
      const evaluates = (x) => eval('x');
      const early = ((count, next = () => ++count) => next)(0);
      const everything = globalThis;
      globalThis.setting = 1;
      attempt(() => context.size + typeof evaluates);
      attempt(() => context.cache.has(context));
      attempt(() => context.pending[0].then());
      attempt(() => context.watched.key);
      attempt(() => evaluates(1));
      attempt(() => early());
      attempt(() => everything.setting);
      try {
        ({
          method() {
            // omp parallel
            super.toString();
          },
        }).method();
      } catch ({ message }) {
        console.log(message.split('\\n')[0]);
      }
      ${attempt}`,
  });
  const expected = [
    '2function',
    '`context.cache` is a WeakMap',
    '`context.pending[0]` is a Promise',
    '`context.watched` is a Proxy',
    '`evaluates` is a function that uses `eval`',
    '`early` is a function that uses `count`',
    'OMP524: a region reached the global `setting`',
    '`the region` is a function that uses `super`',
  ];
  expect(await linesOf(folder, ['main.mjs'])).toEqual(expected.map((part) => expect.stringContaining(part)));
});

test.concurrent('stack traces from a worker have the lines of the TypeScript source', async () => {
  const source = `interface Node {
      next?: Node;
    }
    class Walker {
      constructor(private readonly start: Node) {}
      #third(): unknown {
        return this.start
          .next!
          .next; // here
      }
      walk(): unknown {
        const label = \`two
          lines\`;
        return [label]
          .map((each) => each.trim())
          .map( // here
            () => this.#third(), // here
          );
      }
    }
    const job = () => Math.max(
      1,
      new Walker({}).walk() as number, // here
    );
    attempt(job, (error) => [...error.stack.matchAll(/main\\.mts:(\\d+)/g)].map((match) => match[1]).slice(0, 4).sort().join());
    ${attempt}`;
  const marked = source.split('\n').flatMap((line, index) => (line.endsWith('// here') ? [index + 1] : []));
  expect(await linesOf(project({ 'main.mts': source }), ['main.mts'])).toEqual([marked.sort().join()]);
});

describe.concurrent('compiled ahead of time', () => {
  test.each(['es-modules/main.mjs', 'commonjs-modules/main.cjs'])('%s runs its effects once', async (main) => {
    const folder = scratchFolder();
    cpSync(dirname(fixture(main)), join(folder, 'src', dirname(main)), { recursive: true });
    expect(await node([bin, 'src', '-d', 'dist'], {}, folder)).toMatchObject({ status: 0 });
    const { stdout } = await node([fixture(main)]);
    expect(await node([join('dist', main)], twoThreads, folder)).toMatchObject({ status: 0, stdout });
  });

  test('closures still travel after bundling and minifying', async () => {
    const folder = project({ 'in.mjs': readFileSync(fixture('closures.mjs'), 'utf8') });
    expect(await node([bin, 'in.mjs', '-o', 'out.mjs'], {}, folder)).toMatchObject({ status: 0 });
    const outfile = join(folder, 'bundle.cjs');
    await build({
      entryPoints: [join(folder, 'out.mjs')],
      outfile,
      bundle: true,
      minify: true,
      platform: 'node',
      logLevel: 'error',
    });
    const { stdout } = await node([fixture('closures.mjs')]);
    expect(await node([outfile], twoThreads)).toMatchObject({ status: 0, stdout });
  });
});
