import { figure, ratio } from '../report.js';
import { atMost } from '../targets.js';
import { c, compiled, piscina, plain } from '../variants.js';

const PROGRAM = 'bench/programs/constructs.mjs';
const REPETITIONS = { parallel: 200_000, barrier: 200_000, critical: 200_000, reduction: 200_000 };

export const constructs = {
  title: 'Constructs',
  cases: Object.keys(REPETITIONS),

  variants(name) {
    const args = [name, REPETITIONS[name]];
    return {
      node: plain(PROGRAM, args),
      ompc: compiled(PROGRAM, 2, args),
      libgomp: c('constructs', 2, args),
      piscina: name === 'parallel' ? piscina('fork-join', 2, args) : undefined,
    };
  },

  tables: [
    {
      caption: 'Microseconds each, warm, on two threads. `parallel` and `reduction` enclose a loop of 64 iterations.',
      row: ({ ompc, libgomp, piscina }) => ({
        ompc: figure(ompc.each),
        libgomp: figure(libgomp?.each),
        piscina: figure(piscina?.each),
        'ompc over libgomp': ratio(ompc.each, libgomp?.each),
        'ompc over piscina': ratio(ompc.each, piscina?.each),
      }),
    },
  ],

  targets: ({ ompc, libgomp }, name) =>
    name === 'parallel' && libgomp ? [atMost('cost over libgomp', ompc.each / libgomp.each, 1)] : [],
};
