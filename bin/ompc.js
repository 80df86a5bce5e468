#!/usr/bin/env node
import { existsSync } from 'node:fs';

const cli = new URL('../dist/cli.js', import.meta.url);
if (existsSync(cli)) {
  await import(cli);
} else {
  console.error('ompc: this copy has not been built yet.\n  Run `npm run setup` in its folder.');
  process.exitCode = 1;
}
