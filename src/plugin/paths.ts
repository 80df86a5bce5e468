// Questions about paths, which need not exist.
import { readlinkSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';

/** Undefined where there is nothing, or nothing that may be looked at. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export const isFile = (path: string): boolean => statOf(path)?.isFile() ?? false;

/** The same for all names of one file, hard links included. */
export function identityOf(path: string): string {
  if (!statOf(path)) return realPath(path);
  const { dev, ino } = statSync(path, { bigint: true });
  return ino === 0n ? realPath(path) : `${dev}:${ino}`;
}

/** Where a file written to this path would really be, even through a link whose target does not exist yet. */
export function realPath(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync(absolute);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || dirname(absolute) === absolute) return absolute;
  }
  const folder = realPath(dirname(absolute));
  try {
    return realPath(resolve(folder, readlinkSync(absolute)));
  } catch {
    return join(folder, basename(absolute));
  }
}

export function isWithin(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

/** The folder and all those above it. */
export function* ancestors(folder: string): Generator<string> {
  for (let current = folder; ; current = dirname(current)) {
    yield current;
    if (dirname(current) === current) return;
  }
}
