// Runs one search once, and prints the peak memory of this process in megabytes.

import './print-peak.cjs';
import { contendersFor } from './contenders.mjs';
import { GENERATED } from './searches.mjs';

const [index, mode, name, cwd] = process.argv.slice(2);
await contendersFor(GENERATED[index], cwd)[mode][name]();
