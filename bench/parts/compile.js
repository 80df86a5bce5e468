import { writeFileSync } from 'node:fs';
import { SHAPES } from '../large-sources.js';
import { figure, ratio } from '../report.js';
import { scratchPath } from '../scratch.js';
import { linearGrowth } from '../targets.js';
import { plain } from '../variants.js';

function compiling(shape, lines) {
  const file = scratchPath(`${shape}-${lines}.mjs`);
  writeFileSync(file, SHAPES[shape](lines));
  return plain('bench/programs/compile-file.js', [file]);
}

export const compile = {
  title: 'Compiler',
  cases: Object.keys(SHAPES),

  variants: (shape) => ({ small: compiling(shape, 5_000), large: compiling(shape, 50_000) }),

  tables: [
    {
      caption: '`compile()` on 5,000 → 50,000 lines. Added memory is the peak less what was resident before the call.',
      row: ({ small, large }) => ({
        ms: `${figure(small.kernel)} → ${figure(large.kernel)}`,
        'time growth': ratio(large.kernel, small.kernel),
        'peak MB': `${figure(small.peak)} → ${figure(large.peak)}`,
        'added MB': `${figure(small.added)} → ${figure(large.added)}`,
        'memory growth': ratio(large.added, small.added),
      }),
    },
  ],

  targets: ({ small, large }) => linearGrowth(small, large),
};
