// Generated race-free programs print what plain node prints. GENERATED_SEEDS=200 tries more of them.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { programOf, shapes } from './generated-programs.js';
import { backEnds, node, run, scratchFile } from './harness.js';

/** Starting processes costs more than running a case, so each program holds this many, and none is shrunk. */
const CASES = 40;

const seeds = Array.from({ length: Number(process.env.GENERATED_SEEDS ?? 4) }, (_, index) => index + 1);

test.each(seeds)('seed %i', async (seed) => {
  const cases = fc.sample(shapes, { seed, numRuns: CASES, unbiased: true });
  const program = scratchFile(seed % 2 ? 'generated.mjs' : 'generated.cjs', programOf(cases));
  const expected = await node([program]);
  expect(expected).toMatchObject({ status: 0, stderr: '' });

  for (const [name, env] of Object.entries(backEnds)) {
    const { status, stdout, stderr } = await run(program, env);
    const lines = stdout.split('\n');
    for (const [index, line] of expected.stdout.trimEnd().split('\n').entries())
      expect(lines[index], `${name}: ${JSON.stringify(cases[JSON.parse(line)[0]])}\n${stderr}`).toBe(line);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  }
});
