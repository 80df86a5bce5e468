// The time and memory that compile() takes for one file.
//
//   node compile-file.js file
import { readFileSync } from 'node:fs';
import { compile } from '../../dist/index.js';
import { SHAPES } from '../large-sources.js';

const filename = process.argv[2];
const source = readFileSync(filename, 'utf8');

// Start-up costs would count against the small source most, and so flatter the growth.
for (const generate of Object.values(SHAPES)) compile(generate(250), { filename });

const before = process.memoryUsage.rss() / 2 ** 20;
const start = performance.now();
const { code, diagnostics } = compile(source, { filename });
const elapsed = performance.now() - start;
const peak = process.resourceUsage().maxRSS / 2 ** 10;

if (!code || diagnostics.length > 0) throw new Error(`${filename} did not compile cleanly`, { cause: diagnostics[0] });
console.log(`${code.length} characters`);
console.error(`kernel: ${elapsed.toFixed(1)} ms\npeak: ${peak.toFixed(1)} MB\nadded: ${(peak - before).toFixed(1)} MB`);
