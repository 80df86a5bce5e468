import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const directory = mkdtempSync(join(tmpdir(), 'ompc-bench-'));
process.on('exit', () => rmSync(directory, { recursive: true, force: true }));

/** A path for a file that lasts until this run ends. */
export function scratchPath(name) {
  return join(directory, name);
}
