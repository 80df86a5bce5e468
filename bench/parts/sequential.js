import { ratio, times } from '../report.js';
import { atLeast } from '../targets.js';
import { compiled, plain } from '../variants.js';

const PROGRAM = 'bench/programs/sequential.mjs';
const REPETITIONS = { numeric: 200, classes: 250, closures: 80 };

export const sequential = {
  title: 'Sequential code',
  cases: Object.keys(REPETITIONS),

  variants(name) {
    const args = [name, REPETITIONS[name]];
    return { node: plain(PROGRAM, args), ompc: compiled(PROGRAM, 2, args) };
  },

  tables: [
    {
      caption: 'Code that a region has used, called outside any region. Milliseconds in it (and in the whole process).',
      row: ({ node, ompc }) => ({
        'plain node': times(node),
        compiled: times(ompc),
        'speed kept': ratio(node.kernel, ompc.kernel),
      }),
    },
  ],

  targets: ({ node, ompc }) => [atLeast('speed kept', node.kernel / ompc.kernel, 0.95)],
};
