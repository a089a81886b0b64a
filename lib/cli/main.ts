#!/usr/bin/env node
import fs from 'node:fs';
import { nameOptionsAsFlags } from '../messages.js';
import { readArguments } from './arguments.js';
import type { Invocation } from './arguments.js';
import { runExplain } from './commands/explain.js';
import { helpFor } from './commands/help.js';
import { runMap } from './commands/map.js';
import { runMirrorCommand } from './commands/mirror.js';
import { runTransfer, runUndo } from './commands/transfer.js';
import { runWatch } from './commands/watch.js';
import { runFind } from './find.js';
import { end, fail, hasWarned, printMessage, write } from './output.js';

async function main(args: string[]): Promise<number> {
  nameOptionsAsFlags();
  const invocation = readArguments(args);
  if (invocation === 'version') {
    const { version } = JSON.parse(fs.readFileSync(`${__dirname}/../../package.json`, 'utf8')) as { version: string };
    await write(`${version}\n`);
    return 0;
  }
  if ('help' in invocation) return write(helpFor(invocation.help)).then(() => 0);
  const status = await run(invocation);
  if (!invocation.failsOnWarning || !hasWarned() || status > 1) return status;
  printMessage('red', 'There was a warning, and --fail-on-warning is set.');
  return 3;
}

/** Resolves to the exit code. */
function run(invocation: Invocation): Promise<number> {
  switch (invocation.command) {
    case 'find':
      return runFind(invocation);
    case 'explain':
      return runExplain(invocation);
    case 'map':
      return runMap(invocation);
    case 'undo':
      return runUndo(invocation);
    case 'mirror':
      return runMirrorCommand(invocation);
    case 'watch':
      return runWatch(invocation);
    default:
      return runTransfer(invocation.command, invocation);
  }
}

void main(process.argv.slice(2)).catch(fail).then(end);
