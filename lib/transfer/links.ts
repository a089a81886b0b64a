// The symbolic links that will lead nowhere from their new place.

import fs from 'node:fs';
import type { Pausable } from '../disk/pace.js';
import { absolutePath, folderOf, foldersAbove } from '../disk/paths.js';
import { quote, setting } from '../messages.js';
import type { Operation, TransferOptions } from './options.js';
import type { Task } from './task.js';

/** The text of a link that leads somewhere now, and will not once it is in `folder`. */
export function textIfBroken(link: string, folder: string, willExist: (path: string) => boolean): string | undefined {
  if (!fs.existsSync(link)) return undefined;
  const text = fs.readlinkSync(link);
  return willExist(absolutePath(folder, text)) ? undefined : text;
}

/** A copy or a move keeps such a link as it is, as `cp` and `mv` do, and says so. */
export function* warnOfBrokenLink(
  options: TransferOptions,
  operation: Operation,
  going: readonly Task[],
): Pausable<void> {
  if (options.dereference === false) return;
  let predict: ((path: string) => boolean) | undefined;
  const willExist = (path: string): boolean => (predict ??= predictor(going, operation))(path);
  for (const step of going.filter(({ stat }) => stat.kind !== 'file')) {
    const { pair, source, target } = step;
    for (const below of yield* linksIn(step)) {
      const text = textIfBroken(source.path + below, folderOf(target.path + below), willExist);
      if (text === undefined) continue;
      const fix =
        operation === 'copy'
          ? `To copy what it leads to, add ${setting('dereference')}`
          : 'Move what it leads to along with it, or make it again there.';
      const [from, to] = [pair.from, pair.to].map((path) => quote(path.replace(/\/$/, '') + below));
      const message = `The link ${from} leads to ${quote(text)}, which it will not find from ${to}. ${fix}`;
      return options.onWarning?.({ code: 'WARN_LINK', message });
    }
  }
}

/** The links that a step is or takes along, as paths below it. A folder that is only renamed is not searched. */
function* linksIn({ source, target, stat, children }: Task): Pausable<string[]> {
  if (stat.kind === 'link') return [''];
  const links: string[] = [];
  const folders = stat.kind === 'folder' && !children && source.folder.path !== target.folder.path ? [''] : [];
  for (let folder; (folder = folders.pop()) !== undefined; yield) {
    try {
      for (const entry of fs.readdirSync(source.path + folder, { withFileTypes: true })) {
        if (entry.isDirectory() || entry.isSymbolicLink())
          (entry.isDirectory() ? folders : links).push(`${folder}/${entry.name}`);
      }
    } catch {
      // A folder that cannot be read can still be moved.
    }
  }
  return links;
}

/** Tells whether a path will be there after the transfer. */
function predictor(going: readonly Task[], operation: Operation): (path: string) => boolean {
  const whole = going.filter(({ children }) => !children);
  const arrivals = new Map(whole.map(({ source, target }) => [target.path, source.path]));
  const leaving = new Set(operation === 'move' ? arrivals.values() : []);
  const folders = new Set(going.map(({ target, children }) => (children ? target.path : target.folder.path)));
  for (const folder of folders) folders.add(folderOf(folder));
  return (path) => {
    const way = [path, ...foldersAbove(path)];
    const arrival = way.find((one) => arrivals.has(one));
    if (arrival) return fs.existsSync(arrivals.get(arrival) + path.slice(arrival.length));
    return folders.has(path) || (!way.some((one) => leaving.has(one)) && fs.existsSync(path));
  };
}
