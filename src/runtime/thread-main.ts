// The entry of everything that the runtime starts. The build embeds it in the runtime as a string.
import { workerData } from 'node:worker_threads';
import { runNode, runService } from './cluster/service.js';
import type { ThreadStart } from './team/requests.js';
import { runWorker } from './team/worker.js';

/** Another node is a process, whose launcher leaves its instructions here. */
declare const ompcStart: ThreadStart | undefined;

const start = (workerData as ThreadStart | null) ?? ompcStart!;

if (start.role === 'worker') runWorker(start, start.local, start.buffers);
else if (start.role === 'service') runService(start, start.source);
else runNode(start);
