// The warnings about patterns, and about the values that they gave. What is in lazy/ loads only where there is a handler.

import { optionName, quote, setting } from '../messages.js';
import { PatternList } from '../pattern/list.js';
import type { PathMatch } from '../pattern/list.js';
import { parseList } from '../pattern/parse.js';
import type { Settings } from '../pattern/settings.js';
import { toNormalPath } from '../pattern/text.js';
import { literalOf } from '../pattern/tree.js';
import type { ParsedPattern } from '../pattern/tree.js';
import type { Patterns } from '../pattern/types.js';
import { bracketFinder } from './brackets.js';
import type { Exclusion } from './brackets.js';
import { whyOtherSyntax } from './other-syntax.js';
import { guessFinder } from './readings.js';
import { whyAGuess, whyNotBack } from './split.js';
import { misreadingsOf, whyOnlyFirst, whyRunsOn } from './syntax.js';

/** WARN_SYNTAX, for what is read otherwise than it looks. */
export function warnOfSyntax(pattern: ParsedPattern, settings: Settings): void {
  const { warn } = settings;
  if (!warn || !/[?([]|\*\*[^/]/.test(pattern.source)) return;
  for (const message of misreadingsOf(pattern, settings)) warn({ code: 'WARN_SYNTAX', message });
}

/** WARN_SYNTAX, for what is probably the syntax of a router. On disk, that shows when nothing matches. */
export function warnOfOtherSyntax({ positive, settings }: PatternList): void {
  const { warn } = settings;
  if (!warn) return;
  for (const pattern of positive) {
    const message = whyOtherSyntax(pattern, settings);
    if (message) warn({ code: 'WARN_SYNTAX', message });
  }
}

/** WARN_SYNTAX, for a brace set of which `expand` fills only the first alternative. */
export function warnOfBraceSet(list: PatternList): void {
  const { warn } = list.settings;
  if (!warn) return;
  for (const pattern of list.positive) {
    const message = whyOnlyFirst(pattern, list);
    if (message) warn({ code: 'WARN_SYNTAX', message });
  }
}

/** WARN_WHERE, for results whose alternative lacks a variable that `where` names. */
export function warnOfWhere(list: PatternList, matches: readonly PathMatch[]): void {
  const { warn } = list.settings;
  if (!warn) return;
  for (const name of list.where.keys()) {
    const lacking = matches.find((match) => !Object.hasOwn(match.params(), name));
    if (!lacking) continue;
    const message =
      `${quote(lacking.path)} has no :${name}, so ${optionName('where')} lets it through. ` +
      `To keep only the paths that have one, add ${setting('has', [name])}`;
    warn({ code: 'WARN_WHERE', message });
  }
}

/** Gives a function to show each match to. It warns once of a split that is a guess, and of a name that runs on too far. */
export function valueWarnings(list: PatternList): ((match: PathMatch) => void) | undefined {
  const { warn } = list.settings;
  if (!warn || list.names.length === 0) return undefined;
  let isGuess = guessFinder(list);
  const joined = new Set(list.names.filter((name) => /[^_]_./.test(name)));
  if (!isGuess && joined.size === 0) return undefined;
  return (match) => {
    if (isGuess?.(match)) {
      isGuess = undefined;
      warn({ code: 'WARN_SPLIT', message: whyAGuess(list, match) });
    }
    for (const name of joined) {
      const message = whyRunsOn(match, name);
      if (!message) continue;
      joined.delete(name);
      warn({ code: 'WARN_SYNTAX', message });
    }
  };
}

/** Gives a function to show each result to. It warns of the exclusions that miss it because its name has brackets. */
export function bracketWarning(
  { patterns, settings }: Pick<PatternList, 'patterns' | 'settings'>,
  ofOptions: readonly Exclusion[] = [],
): ((path: string) => void) | undefined {
  const { warn } = settings;
  if (!warn) return undefined;
  const all = [...patterns.filter(({ excludes }) => excludes), ...ofOptions];
  if (!all.some(({ source }) => source.includes('['))) return undefined;
  const plain = { ...settings, dot: true, where: {}, has: [] };
  const find = bracketFinder(all, settings, (pattern, path) => !!new PatternList([pattern], plain).matchPath(path));
  return find && ((path) => find(path).forEach((message) => warn({ code: 'WARN_IGNORE', message })));
}

/** For the calls that match in memory: all the warnings about a match. */
export function matchWarnings(list: PatternList): ((match: PathMatch) => void) | undefined {
  const [ofValues, ofBrackets] = [valueWarnings(list), bracketWarning(list)];
  if (!ofBrackets) return ofValues;
  return (match) => {
    ofValues?.(match);
    ofBrackets(match.normal);
  };
}

/** Gives a function to show each path of `format` to. It warns once of one that is excluded, or matches back to other values. */
export function formatWarning(list: PatternList): ((path: string, values: Map<string, string>) => void) | undefined {
  const { warn, split, windows } = list.settings;
  if (!warn) return undefined;
  let [asksSplit, asksExclusions] = [!split, list.hasExclusions];
  return (path, values) => {
    const deciding = asksExclusions ? list.everyMatch(toNormalPath(path, windows))[0]?.pattern : undefined;
    if (deciding?.excludes) {
      asksExclusions = false;
      const message = `${quote(path)} was built, though ${quote(deciding.source)} leaves it out. An exclusion holds only for matching, so keep the paths that test accepts.`;
      warn({ code: 'WARN_IGNORE', message });
    }
    const message = asksSplit ? whyNotBack(list, path, values) : undefined;
    if (!message) return;
    asksSplit = false;
    warn({ code: 'WARN_SPLIT', message });
  };
}

/** WARN_SYNTAX, for the placeholders of other tools, which are plain text here. */
export function warnOfPlaceholders({ source }: ParsedPattern, { names, alternatives, settings }: PatternList): void {
  if (!settings.warn) return;
  for (const [text, ...groups] of source.matchAll(
    /(?<![:\\]|\\\{)(?:\{\{(\w+)\}\}|\$?\{(\w+)\}|<(\w+)>|\$([a-z]\w*)|[$#]([1-9])(?!\d))/gi,
  )) {
    const name = groups.find(Boolean) as string;
    const isCount =
      /^\d$/.test(name) && alternatives.some(({ segments }) => segments.some((one) => literalOf(one) === undefined));
    if (!isCount && !names.includes(name)) continue;
    const meant = isCount ? (names[Number(name) - 1] ?? 'name') : name;
    const how = names.includes(meant) ? `write :{${meant}}` : 'write :name in both patterns';
    const message = `${text} in ${quote(source)} is plain text. For a value, ${how}. To keep the text, write \\${text}`;
    return settings.warn({ code: 'WARN_SYNTAX', message });
  }
}

export function compileList(patterns: Patterns, settings: Settings): PatternList {
  const parsed = parseList(patterns, settings);
  for (const pattern of parsed) warnOfSyntax(pattern, settings);
  return new PatternList(parsed, settings);
}
