// The warnings about what a plan would do.

import fs from 'node:fs';
import { setting } from '../../suggest.js';
import { isMagic } from '../../pattern/syntax/tree.js';
import { warnOfName } from '../../pattern/template-doubts.js';
import { printable, quote } from '../../printable.js';
import { warnOfIgnore } from '../../walk/advice/ignore.js';
import { absolutePath, append, folderOf, foldersAbove, inFull, lastName } from '../../walk/paths.js';
import { leadsToFolder } from '../facts.js';
import type { Operation } from '../options.js';
import type { Pausable } from '../pace.js';
import type { Batch, Item } from '../plan/items.js';
import type { Entry } from '../select/entries.js';
import type { Sources } from '../select/sources.js';

export function* reviewItems(sources: Sources, batch: Batch, going: readonly Item[]): Pausable<void> {
  const { operation, contents, entries } = batch;
  const { mapping, searcher, options } = sources;
  going.some(
    ({ entry: { split, isInside }, pair, source }) =>
      split && !isInside && warnOfName(mapping, split, pair, () => leadsToFolder(source.path, source.facts), true),
  );
  if (operation === 'copy') warnOfMerge(sources, entries);
  const inside = going.flatMap(({ entry: { split, isInside }, pair }) =>
    split && isInside ? { path: pair.from, split } : [],
  );
  if (options.ignore || searcher.list.patterns.some(({ excludes }) => excludes)) warnOfIgnore(searcher, inside);
  if (operation !== 'link') return yield* warnOfBrokenLink(sources, operation, going);

  for (const { entry, pair, source } of going) {
    const [excluded] = contents && source.facts.kind === 'folder' ? yield* contents.excludedIn(entry) : [];
    if (!excluded) continue;
    const message =
      `A link to ${quote(pair.from)} shows all that is in it, also ${quote(append(pair.from, excluded.slice(entry.origin.length + 1)))}, ` +
      'which is excluded. To link file by file, end both patterns in /**';
    return options.onWarning?.({ code: 'WARN_IGNORE', message });
  }
}

/** `cp -r src dist/` puts `src` inside a `dist` that exists. Here it merges, which is meant if that has happened before. */
function warnOfMerge({ mapping, options, cwd }: Sources, [entry]: readonly Entry[]): void {
  const { template } = mapping;
  if (entry?.facts?.kind !== 'folder' || !template?.source.endsWith('/') || template.written.some(isMagic)) return;
  const { pair, origin } = entry;
  const target = inFull(cwd, pair.to);
  if (!/(?:^|\/)$/.test(pair.to) || !fs.existsSync(target)) return;
  if (fs.readdirSync(origin).some((name) => fs.existsSync(append(target, name)))) return;
  const folder = printable(template.source);
  const message =
    `What is in ${quote(pair.from)} goes straight into ${quote(template.source)}. For the folder itself, write ` +
    `${folder}${printable(lastName(origin))}. For what is in it, write ${folder.slice(0, -1)} with no slash.`;
  options.onWarning?.({ code: 'WARN_NAME', message });
}

function* warnOfBrokenLink({ options }: Sources, operation: Operation, going: readonly Item[]): Pausable<void> {
  let willExist: ((path: string) => boolean) | undefined;
  for (const item of going) {
    const { pair, source, target } = item;
    for (const below of yield* linksIn(item)) {
      if (!fs.existsSync(source.path + below)) continue;
      const text = fs.readlinkSync(source.path + below);
      if ((willExist ??= predictor(going, operation))(absolutePath(folderOf(target.path + below), text))) continue;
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

/** The links that an item is or takes along, as paths below it. A folder that is only renamed is not searched. */
function* linksIn({ source, target, children }: Item): Pausable<string[]> {
  if (source.facts.kind === 'link') return [''];
  const links: string[] = [];
  const folders = source.facts.kind === 'folder' && !children && source.folder.path !== target.folder.path ? [''] : [];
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
function predictor(going: readonly Item[], operation: Operation): (path: string) => boolean {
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
