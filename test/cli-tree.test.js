import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bin, MISSPELT, patience, PRINT_SUM, prints, project, SUM } from './cli-project.js';

describe('-d', patience, () => {
  test('compiles modules, renames TypeScript and copies the rest', () => {
    const { ompc, node, list } = project({
      'app/package.json': '{ "type": "module", "imports": { "#sum": "./src/lib/sum.ts" } }',
      'app/outside.js': 'export default "outside";',
      'app/src/main.ts': `import { sum } from '#sum'; import { two } from './lib'; import c from './c.cts';
        import outside from '../outside.js'; console.log(sum, two, c.three, outside);`,
      'app/src/lib/index.ts': `export { two } from './two.mjs';`,
      'app/src/lib/two.mts': 'export const two: number = 2;',
      'app/src/lib/sum.ts': `${SUM}export { sum };`,
      'app/src/c.cts': `export = { three: require('./data') };`,
      'app/src/data.json': '3',
      'app/src/types.d.ts': 'declare const a: 1;',
      'app/src/.env': 'private',
    });
    expect(ompc('app/src', '-d', 'dist')).toEqual(prints(''));
    expect(list('dist').join(' ').replaceAll('\\', '/')).toBe(
      'c.cjs data.json lib lib/index.js lib/sum.js lib/two.mjs main.js ompc-runtime.cjs package.json types.d.ts',
    );
    expect(node('dist/main.js')).toEqual(prints('4950 2 3 outside\n'));
  });

  test('CommonJS stays CommonJS inside an ES package', () => {
    const { ompc, node } = project({
      'src/a.js': `require('fs');\n${PRINT_SUM}`,
      'esm/package.json': '{ "type": "module" }',
    });
    ompc('src', '-d', 'esm/dist');
    expect(node('esm/dist/a.js')).toEqual(prints('4950\n'));
  });

  test("leaves the user's package.json alone", () => {
    const manifest = '{ "name": "mine", "type": "module" }';
    const { ompc, read } = project({ 'src/a.js': '', 'dist/package.json': manifest });
    expect(ompc('src', '-d', 'dist')).toMatchObject({ status: 1, stderr: expect.stringContaining('OMP926') });
    expect(read('dist/package.json')).toBe(manifest);
  });

  test('never reads its own output, nor follows links in a circle', () => {
    const { ompc, list, path, folder } = project({ 'a.js': PRINT_SUM, 'node_modules/p/index.js': MISSPELT });
    symlinkSync(folder, path('loop'), 'junction');
    for (let i = 0; i < 2; i++) expect(ompc('.', '-d', 'dist', '--source-map')).toEqual(prints(''));
    expect(list('dist')).toEqual(['a.js', 'a.js.map', 'ompc-runtime.cjs']);
  });

  test('reports every error and writes nothing', () => {
    const { ompc, has } = project({ 'src/a.js': PRINT_SUM, 'src/b.js': MISSPELT, 'src/c.js': 'let 1' });
    expect(ompc('src', '-d', 'dist')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/b\.js:1:8[^]*c\.js:1/),
    });
    expect(has('dist')).toBe(false);
  });

  test('an unwritable output stops the others too', () => {
    const { ompc, list } = project({ 'src/a.js': '', 'src/b/c.js': '', 'src/z.js': '', 'dist/z.js/.keep': '' });
    const before = list('dist');
    expect(ompc('src', '-d', 'dist').stderr).toContain('OMP922');
    expect(list('dist')).toEqual(before);
  });

  test('refuses two sources of one output', () => {
    expect(project({ 'src/a.js': '', 'src/a.ts': '' }).ompc('src', '-d', 'dist').stderr).toContain('OMP927');
  });

  test('--watch follows edits, errors, new files and removed ones', async () => {
    const { folder, write, read, has, path } = project({ 'src/a.js': 'first();' });
    const child = spawn(process.execPath, [bin, 'src', '-d', 'dist', '--watch'], { cwd: folder });
    const exited = once(child, 'exit');
    let log = '';
    child.stderr.on('data', (text) => (log += text));
    const eventually = (probe) => expect.poll(probe, { timeout: 30_000 });
    try {
      await eventually(() => read('dist/a.js')).toContain('first');
      write('src/a.js', MISSPELT);
      await eventually(() => log).toContain('OMP115');
      for (const word of ['second', 'third']) {
        write('src/.saving', `${word}();`);
        renameSync(path('src/.saving'), path('src/a.js'));
        await eventually(() => read('dist/a.js')).toContain(word);
      }
      write('src/new/b.ts', 'added();');
      await eventually(() => read('dist/new/b.js')).toContain('added');
      rmSync(path('src/new'), { recursive: true });
      await eventually(() => has('dist/new/b.js')).toBe(false);
    } finally {
      child.kill();
      await exited;
    }
  });
});
