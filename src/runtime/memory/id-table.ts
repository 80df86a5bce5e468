import type { Entry } from './entry.js';

const PAGE = 256;

/** Entries by id. Ids come in runs, so pages of them take a fraction of a Map's time and memory. */
export class IdTable {
  private readonly pages = new Map<number, { entries: (Entry | undefined)[]; count: number }>();

  get(id: number): Entry | undefined {
    const page = Math.floor(id / PAGE);
    return this.pages.get(page)?.entries[id - page * PAGE];
  }

  add(entry: Entry): void {
    const number = Math.floor(entry.id / PAGE);
    let page = this.pages.get(number);
    if (!page) this.pages.set(number, (page = { entries: new Array<undefined>(PAGE), count: 0 }));
    page.entries[entry.id - number * PAGE] = entry;
    page.count++;
  }

  delete({ id }: Entry): void {
    const number = Math.floor(id / PAGE);
    const page = this.pages.get(number)!;
    page.entries[id - number * PAGE] = undefined;
    if (--page.count === 0) this.pages.delete(number);
  }

  all(): Entry[] {
    const all: Entry[] = [];
    for (const { entries } of this.pages.values()) for (const entry of entries) if (entry) all.push(entry);
    return all;
  }
}
