// The entry `ompc/omp`.
import { ROUTINE } from './realm.js';
import * as routines from './routines.js';

for (const [name, routine] of Object.entries(routines)) {
  if (typeof routine === 'function') Reflect.defineProperty(routine, ROUTINE, { value: name });
}

export * from './routines.js';
