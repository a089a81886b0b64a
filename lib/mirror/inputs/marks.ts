// What can be an input, and how to tell whether one is still the same.
//
// A mark is what an input was like. That of a file is `stamp#content`: the stamp is quick to compare, and only where it
// differs is the file read. So a `touch` or a new checkout changes no input. For other inputs, the stamp says it all.

import fs from 'node:fs';
import { relative } from 'node:path';
import { hashOf, hashOfFile } from '../../disk/hash.js';
import { runAtOnce } from '../../disk/pace.js';
import { lastName } from '../../disk/paths.js';
import { isFresh, mayStat, realPathOf, stampOf, TICK_MS } from '../../disk/stat.js';
import { givenVariable } from '../../observe/environment.js';
import type { Access } from '../../observe/listener.js';
import { checksumOf } from '../../state/files.js';
import { commitIn, entriesOf, filesOfProgram, isFile, settingsIn, YARN_FOLDER } from './project.js';

/** An input is the absolute path of a file, or a path with one of these after it. */
export const NAMES_IN = '/.';
export const ALL_IN = '/./.';
export const SETTINGS_IN = '/./settings';
/** The encoded name of a program follows, which is looked for from that folder. */
export const PROGRAM = '/./program=';
/** Where that folder lies, and the commit that Git has checked out there. */
export const PLACE = '/./place';
export const COMMIT = '/./commit';
/** Or it is this and the name of a variable. With no name, it is the whole environment. */
export const VARIABLE = '$';
export const ARGUMENTS = '$ arguments';
export const VARIABLE_NAMES = '$ names';

/** The mark of something that has changed while it was used. It fits nothing. */
export const RACY = '?';
/** Starts the stamp of a file that could be written again within one tick of the clock, and so must be read to be compared. */
export const FRESH = '~';

export function inputOf(path: string, access: Exclude<Access, 'write'>): string {
  if (access === 'content' || access === 'module' || access === 'load') return path;
  return access === 'names' ? path + NAMES_IN : `${path}/./${access}`;
}

export function pathOfInput(input: string): string {
  return input.includes('/.') ? input.replace(/\/\.(?:\/[^/]*)?$/, '') : input;
}

/** `''` while it is missing. A folder stands for the names in it. */
export function stampOfInput(input: string): string {
  if (input.startsWith(VARIABLE)) return stampOfVariable(input);
  const path = pathOfInput(input) || '/';
  const kind = input.slice(path.length);
  const members = membersOf(path, kind);
  if (members) return checksumOf(members.map((member) => member + stampOfInput(member)).join());
  if (kind === PLACE) return checksumOf(path);
  if (kind === COMMIT) return checksumOf(commitIn(path));
  if (kind === '/./link') return whereItLeads(path);
  const stat = mayStat(path, true);
  if (!stat) return '';
  if (kind === '' && stat.kind === 'file') return stampOf(stat);
  if (kind === '/./size' && stat.kind === 'file') return `${stat.size} ${stat.mode}`;
  if (kind === '/./time' && stat.kind === 'file') return String(stat.modified);
  if (stat.kind !== 'folder' || (kind !== '' && kind !== NAMES_IN)) return stat.kind;
  const entries = entriesOf(path).filter(({ name }) => !name.startsWith('.named-glob'));
  return checksumOf(
    entries
      .map((one) => one.name + (one.isDirectory() ? '/' : ''))
      .sort()
      .join('\0'),
  );
}

/** The files that an input stands for, where it is several. */
function membersOf(folder: string, kind: string): string[] | undefined {
  if (kind === SETTINGS_IN) return settingsIn(folder).filter(isFile);
  return kind.startsWith(PROGRAM) ? filesOfProgram(decodeURIComponent(kind.slice(PROGRAM.length)), folder) : undefined;
}

/** From its own folder, so that it stays the same when the project moves. */
function whereItLeads(path: string): string {
  const stat = mayStat(path);
  if (!stat) return '';
  return `>${stat.kind === 'link' ? fs.readlinkSync(path) : ''} ${relative(path, realPathOf(path))}`.replaceAll(
    '#',
    '%',
  );
}

/** These differ with the shell, the folder and the package manager, and hardly ever matter. */
export function isVolatile(name: string): boolean {
  return /^(?:PATH|Path|_|PWD|OLDPWD|SHLVL|INIT_CWD|npm_.*)$/.test(name);
}

/** A value may be a secret, so only a checksum is kept. */
function stampOfVariable(input: string): string {
  if (input === ARGUMENTS) {
    // With these two, a run is to say what the one without them would do.
    const given = process.argv.slice(2).filter((one) => !/^--(?:why|dry-run)$/.test(one));
    return checksumOf([...given, givenVariable('npm_lifecycle_event')].join('\0'));
  }
  const all = (): string[] =>
    Object.keys(process.env).filter((one) => !isVolatile(one) && givenVariable(one) !== undefined);
  if (input === VARIABLE_NAMES) return checksumOf(all().sort().join());
  const name = input.slice(VARIABLE.length);
  const names = name ? [name] : all();
  const lines = names.sort().flatMap((one) => (givenVariable(one) === undefined ? [] : `${one}=${givenVariable(one)}`));
  return lines.length === 0 ? '' : hashOf(lines.join('\0').replace(new RegExp(YARN_FOLDER, 'g'), '')).slice(0, 16);
}

/** By path: the content that was last read there, for as long as the stamp holds. */
const contents = new Map<string, { stamp: string; content: string }>();
const MOST_CONTENTS = 200_000;

/** The mode and a hash of a file, or the same for several. Undefined for any other input, and where it cannot be read. */
export function contentOfInput(input: string): string | undefined {
  const path = pathOfInput(input);
  const members = membersOf(path, input.slice(path.length));
  if (members) return checksumOf(members.map((member) => lastName(member) + contentOfInput(member)).join());
  const stat = path === input && !input.startsWith(VARIABLE) ? mayStat(path, true) : undefined;
  if (stat?.kind !== 'file') return undefined;
  const stamp = stampOf(stat);
  const known = contents.get(path);
  if (known?.stamp === stamp) return known.content;
  try {
    const isSettled = !isFresh(stat);
    const content = contentOfFile(stat.mode, runAtOnce(hashOfFile(path)));
    if (contents.size >= MOST_CONTENTS) contents.clear();
    if (isSettled) contents.set(path, { stamp, content });
    return content;
  } catch {
    return undefined;
  }
}

export function contentOfFile(mode: number, hash: string): string {
  return `${mode.toString(8)}-${hash.slice(0, 16)}`;
}

/** Call it just before an input is used. It reads no file that can as well be read later, by `withContent`. */
export function markBefore(input: string, stamp = stampOfInput(input)): string {
  return isFreshStamp(stamp) ? `${FRESH}${stamp}#${contentOfInput(input)}` : stamp;
}

export function isFreshStamp(stamp: string): boolean {
  return stamp.includes(':') && Math.abs(Date.now() - Number(stamp.slice(stamp.lastIndexOf(':') + 1))) < TICK_MS;
}

/** The mark with the content of its file, unless that has changed since. */
export function withContent(input: string, mark: string): string {
  const content = mark.includes('#') ? undefined : contentOfInput(input);
  return content !== undefined && stampOfInput(input) === mark ? `${mark}#${content}` : mark;
}

export function wholeMarkOf(input: string): string {
  return withContent(input, markBefore(input));
}

/** A `chmod` or a new hard link moves only the last part of a stamp. */
export function wasWrittenSince(mark: string, stamp: string): boolean {
  return !hasStamp(mark, stamp) && !(stamp.includes(':') && mark.includes(stamp.slice(0, stamp.lastIndexOf(':') + 1)));
}

export function hasStamp(mark: string, stamp: string): boolean {
  const start = mark.startsWith(FRESH) ? 1 : 0;
  const end = start + stamp.length;
  return mark.startsWith(stamp, start) && (end === mark.length || mark[end] === '#');
}

/** `renewed` is the same by its content, but has another stamp by now. */
export function compare(
  mark: string,
  stamp: string,
  content: () => string | undefined,
): 'same' | 'renewed' | 'changed' {
  if (!mark.startsWith(FRESH) && hasStamp(mark, stamp)) return 'same';
  const at = mark.indexOf('#');
  return at >= 0 && stamp !== '' && mark.slice(at + 1) === content() ? 'renewed' : 'changed';
}
