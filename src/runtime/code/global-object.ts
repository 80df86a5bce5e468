// What travelling code gets for a `globalThis` that it does not follow with a name. A worker has its own global object,
// without the program's globals, so using one of those must not quietly give undefined.
import { errors } from '../errors.js';

const provided = new Set(Reflect.ownKeys(globalThis));

function check(key: PropertyKey): void {
  if (typeof key === 'string' && !provided.has(key)) throw errors.dynamicGlobal(key);
}

export const globalStandIn: object = new Proxy(
  {},
  {
    get: (_, key) => (check(key), Reflect.get(globalThis, key) as unknown),
    has: (_, key) => (check(key), key in globalThis),
    set(_, key) {
      throw errors.dynamicGlobal(String(key));
    },
  },
);
