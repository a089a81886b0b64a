// The doubts about a pattern that other tools, or other people, would read in another way. The files show whether that
// would make a difference.

import { isAtOrInside } from '../disk/paths.js';
import type { Scope } from '../disk/paths.js';
import { Disk } from '../disk/reading.js';
import { printable, quote } from '../messages.js';
import { escapeText } from '../pattern/escape.js';
import { isOnlyForTop } from '../pattern/exclusions.js';
import { listOf, PatternList } from '../pattern/list.js';
import type { PathMatch } from '../pattern/list.js';
import { maskOf } from '../pattern/misreadings.js';
import { parse } from '../pattern/parse.js';
import { settingsFor } from '../pattern/settings.js';
import type { Settings } from '../pattern/settings.js';
import { toNormalPath } from '../pattern/text.js';
import { isMagic, variablesOf } from '../pattern/tree.js';
import type { ParsedPattern } from '../pattern/tree.js';
import { locate } from '../search/options.js';
import { among } from './doubt.js';
import type { Detector, Doubts } from './doubt.js';
import { exclusionsOf, holdsFor } from './exclusions.js';
import type { Exclusion } from './exclusions.js';
import type { AnySearcher } from './no-match.js';

/** The pattern as it may have been meant, and what to say where that differs. */
interface Respelling {
  source: string;
  reason: string;
}

/** `matches` are the results of the search, and `scope` is what that was limited to. */
export function doubtsOfSpelling(searcher: AnySearcher, matches: Iterable<PathMatch>, scope?: Scope): Doubts[] {
  const { list, options } = searcher;
  const kinds: Doubts[] = [];
  for (const pattern of list.positive) {
    for (const respelling of respellingsOf(pattern, list.settings))
      kinds.push(missedBy(searcher, pattern, respelling, scope));
    if (pattern.written.some(isMagic)) kinds.push(besideItsName(searcher, pattern, matches));
  }
  for (const exclusion of exclusionsOf(list, options)) {
    for (const respelling of respellingsOf(exclusion.pattern, exclusion.settings))
      kinds.push(among(matches, letThroughDetector(exclusion, respelling)));
  }
  return kinds;
}

/** Whether a doubt about an exclusion can be among what is inside a folder that goes whole. */
export function mayDoubtExclusions({ list, options }: AnySearcher): boolean {
  return exclusionsOf(list, options).some(
    ({ pattern, settings }) => pattern.alternatives.some(isOnlyForTop) || respellingsOf(pattern, settings).length > 0,
  );
}

function respellingsOf(pattern: ParsedPattern, settings: Settings): Respelling[] {
  if (!/\*\*[^/]|\(/.test(pattern.source)) return [];
  const mask = maskOf(pattern, settings);
  const all = [globstarBesideText(pattern, mask, settings), groupAsText(pattern, mask, settings)];
  return all.filter((one) => one !== undefined);
}

/** Changes each stretch of the source at which its mask matches. The mask hides what is escaped, or is no glob. */
function replaced(source: string, mask: string, stretch: RegExp, change: (text: string) => string): string {
  return [...mask.matchAll(stretch)].reduceRight(
    (all, { 0: text, index }) => all.slice(0, index) + change(text) + all.slice(index + text.length),
    source,
  );
}

/** For `**.js`. An exclusion with no slash has the doubt about its depth, which has the same fixes. */
function globstarBesideText(pattern: ParsedPattern, mask: string, settings: Settings): Respelling | undefined {
  const { source, written, excludes } = pattern;
  if (settings.noglobstar || (settings.matchBase && written.length === 1)) return undefined;
  if ((excludes || settings.novariables) && pattern.alternatives.some(isOnlyForTop)) return undefined;
  const stars = /(?<=^!?|[/{,])\*\*(?=[\w.[-]|\{\.)/g;
  const deep = replaced(source, mask, stars, () => '**/*');
  if (deep === source) return undefined;
  const flat = replaced(source, mask, stars, () => '*');
  const fixes = `For any depth, write ${printable(deep)} and for one folder, ${printable(flat)}`;
  return { source: deep, reason: `a ** beside other text is a plain *. ${fixes}` };
}

/** For `*(1).jpg`, in which the star repeats the 1. */
function groupAsText({ source }: ParsedPattern, mask: string, { noext, noEscape }: Settings): Respelling | undefined {
  const group = /(?<=[*?+@])\([^()|*?[\]{}/\0]+\)/g;
  const text = replaced(source, mask, group, (one) => escapeText(one, noEscape));
  if (noext || text === source) return undefined;
  const extglob = replaced(source, mask, group, (one) => `${one.slice(0, -1)}|${one.slice(1)}`);
  const fixes = `If they are text, write ${printable(text)} and if not, ${printable(extglob)}`;
  return { source: text, reason: `parentheses after a *, ?, + or @ make an extglob. ${fixes}` };
}

/** The paths that only the other spelling finds. */
function* missedBy(
  searcher: AnySearcher,
  pattern: ParsedPattern,
  { source, reason }: Respelling,
  scope?: Scope,
): Doubts {
  const { list, options } = searcher;
  const exclusions = list.patterns.slice(list.patterns.indexOf(pattern)).filter(({ excludes }) => excludes);
  const other = new PatternList(
    [parse(source, list.settings), ...exclusions],
    settingsFor(pattern.names, list.settings),
  );
  for (const { path, normal } of searcher.variant(other, { ...options, strict: false }).iterateSync({ scope })) {
    yield list.matchPath(`${normal}/`)
      ? undefined
      : { code: 'WARN_SYNTAX', path, reason: `it is not matched, since ${reason}` };
  }
}

function letThroughDetector(exclusion: Exclusion, { source, reason }: Respelling): Detector {
  const { pattern, settings } = exclusion;
  const other = listOf(parse(source, settings, pattern.excludes).alternatives, settings);
  return (match) =>
    holdsFor(exclusion, match) && other.matchPath(match.normal)
      ? { code: 'WARN_IGNORE', path: match.path, reason: `it is not left out, since ${reason}`, match }
      : undefined;
}

/** For `r[1].txt` and `note:a.txt`, where a file has just that name, and other files match too. */
function* besideItsName(
  { list, options, cwd }: AnySearcher,
  pattern: ParsedPattern,
  matches: Iterable<PathMatch>,
): Doubts {
  const { source } = pattern;
  const { windows, noEscape } = list.settings;
  // A second slash changes no pattern, and so is the way to say that one is meant.
  if (source.includes('//', 1) || !new Disk({ fs: options.fs }).has(locate(source, options, cwd))) return;
  const name = toNormalPath(source, windows).path;
  const asText = escapeText(noEscape ? source.replaceAll('\\', '/') : source, noEscape);
  const fixes = `For that file alone, write ${asText} and for all that match, ${otherSpellingOf(pattern)}`;
  const reason = `it matches ${quote(source)}, which is also the very name of a file. ${printable(fixes)}`;
  yield* among(matches, (match) =>
    match.pattern === pattern && !isAtOrInside(match.normal, name)
      ? { code: 'WARN_SYNTAX', path: match.path, reason, match }
      : undefined,
  );
}

/** The same pattern, in a text that is not the name of the file: `note:{a}.txt`, or else `.//r[1].txt`. */
function otherSpellingOf(pattern: ParsedPattern): string {
  const { source } = pattern;
  const start = variablesOf(pattern)[0]?.start ?? source.length;
  const braced = source.slice(0, start) + source.slice(start).replace(/^:([a-z_]\w*)/i, ':{$1}');
  if (braced !== source) return braced;
  if (source.startsWith('/')) return `/.//${source.slice(1)}`;
  return /^(?:\.{1,2}|[a-z]:)\//i.test(source) ? source.replace('/', '//') : `.//${source}`;
}
