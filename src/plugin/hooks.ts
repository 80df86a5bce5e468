// Runs on node's thread for module hooks, where node has no synchronous ones. It asks the main thread to compile,
// because require() needs the compiler there anyway, and Babel is too slow to load twice.
//
// Messages: a `Request` to the main thread, which answers on the request's own port with a `Loaded`. The main thread
// is free to answer, since it waits for this thread only to resolve, which needs no answer.
import { once } from 'node:events';
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { ModuleFormat } from '../parser/directive.js';
import { isOwnModule, pathOf, type Program, redirectImport } from './program.js';

export interface HookData {
  program: Program;
  port: MessagePort;
}

export interface Request {
  path: string;
  reply: MessagePort;
}

export interface Loaded {
  format: ModuleFormat;
  source?: string;
}

let data: HookData;

export const initialize: InitializeHook<HookData> = (given) => {
  data = given;
};

export const resolve: ResolveHook = (specifier, context, next) =>
  next(redirectImport(specifier, context.parentURL, data.program), context);

export const load: LoadHook = async (url, context, next) => {
  const path = pathOf(url);
  if (!path || !isOwnModule(path, data.program)) return next(url, context);
  const { port1, port2: reply } = new MessageChannel();
  data.port.postMessage({ path, reply } satisfies Request, [reply]);
  const [loaded] = (await once(port1, 'message')) as [Loaded];
  port1.close();
  return { ...loaded, shortCircuit: true };
};
