import { figure, ratio, times } from '../report.js';
import { atMost } from '../targets.js';
import { compiled, plain } from '../variants.js';

const PROGRAM = 'bench/programs/fresh-arrays.mjs';
const ARRAYS = 400;

export const memory = {
  title: 'Fresh arrays',
  cases: ['seen-allocation', 'hidden-allocation'],

  variants: (name) => ({ node: plain(PROGRAM, [name, ARRAYS]), ompc: compiled(PROGRAM, 2, [name, ARRAYS]) }),

  tables: [
    {
      caption:
        `A region on two threads, called on ${ARRAYS} fresh 8 MB arrays in one synchronous loop. An array whose ` +
        'allocation is hidden from the compiler is copied. Peak resident memory, and loop (and process) time.',
      row: ({ node, ompc }) => ({
        'plain node, MB': figure(node.peak),
        'ompc, MB': figure(ompc.peak),
        'ompc over node': ratio(ompc.peak, node.peak),
        'plain node, ms': times(node),
        'ompc, ms': times(ompc),
      }),
    },
  ],

  targets: ({ ompc }) => [atMost('peak MB', ompc.peak, 600)],
};
