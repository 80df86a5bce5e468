import { ratio, times } from '../report.js';
import { atLeast } from '../targets.js';
import { compiled, piscina, plain } from '../variants.js';

// A word count does too little per byte that it moves to be held to a speed-up.
const PROGRAMS = {
  raytracer: { args: [1100], computeBound: true },
  kmeans: { args: [50_000], computeBound: true },
  wordcount: { args: [500_000], computeBound: false },
};

export const objects = {
  title: 'Object programs',
  cases: Object.keys(PROGRAMS),

  variants(name) {
    const program = `examples/${name}.mjs`;
    const { args } = PROGRAMS[name];
    return { node: plain(program, args), ompc: compiled(program, 2, args), piscina: piscina(name, 2, args) };
  },

  tables: [
    {
      caption: "Speed-up of the kernel over plain node, on two threads. Piscina's tasks carry their input as a clone.",
      row: ({ node, ompc, piscina }) => ({
        ompc: ratio(node.kernel, ompc.kernel),
        piscina: ratio(node.kernel, piscina.kernel),
      }),
    },
    {
      caption: 'Milliseconds in the kernel, moving the data included (and in the whole process).',
      row: ({ node, ompc, piscina }) => ({ 'plain node': times(node), ompc: times(ompc), piscina: times(piscina) }),
    },
  ],

  targets: ({ node, ompc, piscina }, name) => [
    ...(PROGRAMS[name].computeBound ? [atLeast('speed-up on 2 threads', node.kernel / ompc.kernel, 1.6)] : []),
    atLeast('speed over piscina', piscina.kernel / ompc.kernel, 1),
  ],
};
