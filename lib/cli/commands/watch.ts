import { printable } from '../../messages.js';
import { compile } from '../../pattern/index.js';
import { startWatcher } from '../../watch/watch.js';
import type { Invocation } from '../arguments.js';
import { matchLayout } from '../find.js';
import { announceWatch, write } from '../output.js';
import { interruptibly } from './interrupt.js';

export function runWatch({ patterns, options, json }: Invocation): Promise<number> {
  return interruptibly(async ({ signal }) => {
    const watcher = startWatcher(patterns, { ...options, signal });
    const { cells } = matchLayout(compile(patterns).names);
    await watcher.ready.then(announceWatch);
    for await (const event of watcher) {
      await write(`${(json ? [JSON.stringify(event)] : [event.type, ...cells(event)]).map(printable).join('\t')}\n`);
    }
    return 0;
  });
}
