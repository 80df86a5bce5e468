// Every program under fixtures/programs prints what plain node prints, on every back end. Where node cannot run the
// source, as with TypeScript, NAME.out holds what it should print.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { backEnds, node, programsIn, root, run } from './harness.js';

describe.each(readdirSync(join(root, 'fixtures/programs')))('%s', (group) => {
  test.concurrent.each(programsIn(`programs/${group}`))('%s', async (_, program) => {
    const recorded = program.replace(/\.\w+$/, '.out');
    const expected = existsSync(recorded)
      ? { status: 0, stdout: readFileSync(recorded, 'utf8') }
      : await node([program]);
    expect(expected.stdout).not.toBe('');

    for (const [name, env] of Object.entries(backEnds)) {
      const actual = await run(program, env);
      expect({ status: actual.status, stdout: actual.stdout }, `${name}: ${actual.stderr}`).toEqual({
        status: expected.status,
        stdout: expected.stdout,
      });
      if (name !== 'one thread')
        expect(Math.max(...actual.stats.regions.map(({ threads }) => threads)), name).toBeGreaterThan(1);
    }
  });
});
