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
import { fail, write } from './output.js';

async function main(args: string[]): Promise<number> {
  nameOptionsAsFlags();
  const invocation = readArguments(args);
  if (invocation === 'version') {
    const { version } = JSON.parse(fs.readFileSync(`${__dirname}/../../package.json`, 'utf8')) as { version: string };
    await write(`${version}\n`);
    return 0;
  }
  return 'help' in invocation ? write(helpFor(invocation.help)).then(() => 0) : run(invocation);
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

main(process.argv.slice(2)).then((status) => (process.exitCode = status), fail);
