// Brackets that make a class, where they were meant as the text of a name such as `[id]`.

import { printable, quote } from '../messages.js';
import { escapeText } from '../pattern/escape.js';
import { parse } from '../pattern/parse.js';
import type { Settings } from '../pattern/settings.js';
import type { ParsedPattern } from '../pattern/tree.js';

/** `[id]`, `[...slug]` or `[[...slug]]`. */
const RUN = /(?<!\[)\[+[^[\]/]+\]+/g;
const ESCAPE_OR_RUN = new RegExp(String.raw`\\[^]|${RUN.source}`, 'g');

/** Whether brackets are meant as text. `before` is the character before them. */
type IsText = (run: string, before: string | undefined) => boolean;

/** The pattern with those brackets escaped: by default, all that may be a name. */
export function withBracketsAsText(source: string, { noEscape }: Settings, isText: IsText = mayBeName): string {
  return source.replace(noEscape ? RUN : ESCAPE_OR_RUN, (run, index: number) =>
    run.startsWith('[') && isText(run, source[index - 1])
      ? run.replace(/[[\]]/g, (bracket) => escapeText(bracket, noEscape))
      : run,
  );
}

/** It is not plainly a class, as `[a-z]`, `[!_]`, `[Rr]` and the `[jt]` of `.[jt]s` are. */
function mayBeName(run: string, before: string | undefined): boolean {
  const isClass =
    /^\[(?:[!^]|\[?:|(?:\w-\w)+[^a-z]*\])/i.test(run) || /^\[(.)\1\]$/i.test(run) || (before === '.' && run.length < 5);
  return !isClass;
}

/** For `app/[:param]/x`. */
export function variableInClass({ source }: ParsedPattern, settings: Settings): string | undefined {
  const hasVariable = (run: string): boolean =>
    /(?:[[.]:[a-z]\w*|:[a-z]\w+|:\{\w+\})(?![\w:])/i.test(run) && !/(?<![a-z])[a-z]-[a-z]|\d-\d/i.test(run);
  const fixed = withBracketsAsText(source, settings, hasVariable);
  if (fixed === source) return undefined;
  return `In ${source}, the brackets make a class, in which a colon starts no variable. If they are text, write ${fixed}`;
}

/** A `!` pattern, or one glob or rule of an option. */
export interface Exclusion {
  source: string;
  /** It is a line of .gitignore, which holds at any depth and for all that is in a folder. */
  isRule?: boolean;
  /** For an option: the text that sets it to this glob or rule. */
  spell?(source: string): string;
}

/** Whether a pattern matches a path. */
type Matches = (pattern: ParsedPattern, path: string) => boolean;

/**
 * Gives a function to show each result to. It has a message, once, for each exclusion whose brackets are text in that
 * path. There is none if no exclusion has brackets.
 */
export function bracketFinder(
  exclusions: readonly Exclusion[],
  settings: Settings,
  matches: Matches,
): ((path: string) => string[]) | undefined {
  const byRun = new Map<string, Exclusion[]>();
  for (const exclusion of exclusions) {
    for (const run of exclusion.source.match(settings.noEscape ? RUN : ESCAPE_OR_RUN) ?? [])
      if (run.startsWith('[') && !byRun.get(run)?.push(exclusion)) byRun.set(run, [exclusion]);
  }
  if (byRun.size === 0) return undefined;
  const told = new Set<Exclusion>();
  return (path) => {
    const messages: string[] = [];
    const runs: string[] = path.match(RUN) ?? [];
    for (const run of runs) {
      for (const exclusion of byRun.get(run)?.filter((one) => !told.has(one)) ?? []) {
        told.add(exclusion);
        const source = withBracketsAsText(exclusion.source, settings, (one) => runs.includes(one));
        const fixed = exclusion.isRule ? source : toLeaveOut(path, source, !exclusion.spell, settings, matches);
        const named = quote(path.slice(0, `${path}/`.indexOf('/', path.indexOf(run))));
        const [given, fix] = [exclusion.spell?.(exclusion.source), exclusion.spell?.(fixed)];
        // In JavaScript the option has its backslashes doubled.
        const both = fix?.startsWith('--') ? fix : printable(fixed) + (fix ? `, as in ${fix}` : '');
        messages.push(
          `In ${given ?? quote(exclusion.source)}, brackets make a class, so they do not match those of ${named}. If they are text, write ${both}`,
        );
      }
      byRun.delete(run);
    }
    return messages;
  };
}

/** A glob needs globstars to reach a folder at any depth, and what is in it. */
function toLeaveOut(path: string, source: string, hasSign: boolean, settings: Settings, matches: Matches): string {
  const glob = source.slice(hasSign ? 1 : 0);
  const whole = `${glob.replace(/\/$/, '')}/**`;
  const works = (one: string): boolean => matches(parse(one, { ...settings, novariables: !hasSign }), path);
  return (hasSign ? '!' : '') + ([glob, whole, `**/${glob}`, `**/${whole}`].find(works) ?? glob);
}
