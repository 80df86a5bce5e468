import { createHook } from 'node:async_hooks';

/** Synchronous calls make resources of other types too, so only these count. */
const kinds: Record<string, string | undefined> = {
  PROMISE: 'a promise or an async function',
  Timeout: 'a timer',
  Immediate: 'a timer',
  Microtask: 'a microtask',
  FSREQCALLBACK: 'asynchronous file I/O',
};

/** A worker never returns to its event loop, so it must notice work that is left for one. */
export function onAsynchronousWork(listener: (what: string) => void): void {
  createHook({
    init(_id, type) {
      const what = kinds[type];
      if (what) listener(what);
    },
  }).enable();
}
