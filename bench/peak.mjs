// Runs one search once, and prints the peak memory of this process in megabytes.

import { readFileSync } from 'node:fs';
import { contendersFor } from './contenders.mjs';
import { GENERATED } from './searches.mjs';

const [index, mode, name, cwd] = process.argv.slice(2);
await contendersFor(GENERATED[index], cwd)[mode][name]();

// On Linux, maxRSS starts from the peak of the parent process.
const own = process.platform === 'linux' && /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
console.log((own || process.resourceUsage().maxRSS) / 1024);
