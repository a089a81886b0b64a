// The notices about what the search of a transfer has not found, and about what its plan would do.

import fs from 'node:fs';
import { warnOfNoMatch } from '../diagnose/no-match.js';
import type { Pausable } from '../disk/pace.js';
import { absolutePath, append, folderOf, foldersAbove, inFull, lastName } from '../disk/paths.js';
import { statOf } from '../disk/stat.js';
import type { Pair, Warn } from '../errors.js';
import { printable, quote, setting } from '../messages.js';
import { isMagic, toNormalPath } from '../pattern/index.js';
import type { PathMatch } from '../pattern/index.js';
import { warnOfSaving } from '../state/saved.js';
import { replacesNewer } from './apply.js';
import type { Operation, TransferOptions } from './options.js';
import type { Plan } from './plan.js';
import { goesWhole } from './select.js';
import type { FoundBatch } from './select.js';
import { endsInGlobstar } from './sources.js';
import type { Sources } from './sources.js';
import type { Step, Task } from './task.js';

// To find why a pattern matches nothing takes several searches, so that is done only for the first few.
const MOST_CAUSES = 10;

/** WARN_NO_MATCH, for each pattern that adds nothing. */
export function warnOfIdlePatterns({ searcher }: Sources, found: readonly PathMatch[]): void {
  const { list } = searcher;
  if (found.length === 0) return warnOfNoMatch(searcher, list.patterns);
  if (list.positive.length === 1) return;
  const idle = new Set(list.positive);
  for (const { pattern } of found) idle.delete(pattern);
  for (const { normal } of found) {
    if (idle.size === 0) return;
    const target = { ...toNormalPath(normal, list.settings.windows), folder: true };
    for (const { pattern } of list.everyMatch(target)) idle.delete(pattern);
  }
  const exclusions = list.patterns.filter(({ excludes }) => excludes);
  let [before, told] = [0, 0];
  for (const pattern of list.patterns) {
    if (pattern.excludes) before++;
    if (!idle.has(pattern)) continue;
    if (++told <= MOST_CAUSES) warnOfNoMatch(searcher, exclusions.toSpliced(before, 0, pattern));
    else if (!searcher.options.allowEmpty)
      list.settings.warn?.({ code: 'WARN_NO_MATCH', message: `Nothing matched ${quote(pattern.source)}.` });
  }
}

export function warnOfSelection({ sources, found, steps, conflicts }: FoundBatch): void {
  if (!sources.options.onWarning) return;
  warnOfIdlePatterns(sources, found);
  if (found[0] && steps.length + conflicts.length === 0 && !sources.options.allowEmpty)
    warnOfNothingToSend(sources, found[0]);
}

export function warnOfSharedDestination(pairs: readonly Pair[], warn: Warn): void {
  const sources = new Map<string, string>();
  for (const { from, to } of pairs) {
    const other = sources.get(to);
    if (other !== undefined) {
      const message = `${quote(other)} and ${quote(from)} both go to ${quote(to)}. Add a variable that tells them apart.`;
      return warn({ code: 'WARN_SYNTAX', message });
    }
    sources.set(to, from);
  }
}

/** WARN_NO_MATCH, for a search that found something of which nothing goes. */
function warnOfNothingToSend({ options, cwd }: Sources, match: PathMatch): void {
  const { path, pattern } = match;
  let message = `${quote(path)} is behind a link, which the pattern enters only with ${setting('follow')}`;
  if (statOf(inFull(cwd, path), true)?.kind === 'folder' && !goesWhole(match)) {
    const fix = endsInGlobstar(match.alternative) ? '' : ` To take folders whole, write ${printable(pattern.source)}/`;
    message = `Only folders matched, such as ${quote(path)}, and this pattern takes each file by itself.${fix}`;
  }
  options.onWarning?.({ code: 'WARN_NO_MATCH', message });
}

export function* warnOfPlan(batch: FoundBatch, { steps, opened }: Plan): Pausable<void> {
  const { operation, options } = batch;
  for (const { pair } of options.dryRun ? steps.filter((step) => replacesNewer(step, options)) : []) {
    warnOfSaving(pair.to, 'is newer than its source', options.onWarning);
  }
  if (!options.onWarning || operation === 'link') return;
  if (operation === 'copy') warnOfMerge(batch.sources, batch.steps);
  yield* warnOfBrokenLink(options, operation, [...opened, ...steps]);
}

/** `cp -r src dist/` puts `src` inside a `dist` that exists. Here it merges, which is meant if that has happened before. */
function warnOfMerge({ mapping, options, cwd }: Sources, [step]: readonly Step[]): void {
  const { template } = mapping;
  if (options.overlay || step?.stat.kind !== 'folder') return;
  if (!template?.source.endsWith('/') || template.written.some(isMagic)) return;
  const { pair, origin } = step;
  const target = inFull(cwd, pair.to);
  if (!/(?:^|\/)$/.test(pair.to) || !fs.existsSync(target)) return;
  if (fs.readdirSync(origin).some((name) => fs.existsSync(append(target, name)))) return;
  const folder = printable(template.source);
  const message =
    `What is in ${quote(pair.from)} goes straight into ${quote(template.source)}. For the folder itself, add ${setting('into')} or write ` +
    `${folder}${printable(lastName(origin))}. For what is in it, write ${folder.slice(0, -1)} with no slash.`;
  options.onWarning?.({ code: 'WARN_SYNTAX', message });
}

/** The text of a link that leads somewhere now, and will not once it is in `folder`. */
export function textIfBroken(link: string, folder: string, willExist: (path: string) => boolean): string | undefined {
  if (!fs.existsSync(link)) return undefined;
  const text = fs.readlinkSync(link);
  return willExist(absolutePath(folder, text)) ? undefined : text;
}

/** A copy or a move keeps such a link as it is, as `cp` and `mv` do, and says so. */
function* warnOfBrokenLink(options: TransferOptions, operation: Operation, going: readonly Task[]): Pausable<void> {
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
