import { SHARE_ENV, Worker } from 'node:worker_threads';
import type { ThreadStart } from '../team/requests.js';

/** The program's own flags stay behind, as they may preload modules with effects. */
export function startThread(source: string, start: ThreadStart): Worker {
  const transferList = start.role === 'worker' ? [start.buffers] : [];
  return new Worker(source, { eval: true, workerData: start, transferList, env: SHARE_ENV, execArgv: [] });
}

/** Ends the process from another thread, even while the main thread computes. */
export function exitMainThread(code: number): void {
  // Loaded only now, since Node can be built without it.
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connectToMainThread();
  session.post('Runtime.evaluate', { expression: `process.exit(${code})` });
}
