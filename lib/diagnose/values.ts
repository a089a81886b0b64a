// The doubts about the values of a match. They need no disk.

import { own } from '../checks.js';
import { printable, quote, setting } from '../messages.js';
import type { PathMatch, PatternList } from '../pattern/list.js';
import { noticeOf } from './doubt.js';
import type { Detector } from './doubt.js';
import { splitFinder } from './split.js';

/** What is known where the matches get new paths. */
export interface Destination {
  /** The template, unless it is a function. */
  to: string | undefined;
  /** Whether another split of a match gives another new path. */
  differs(match: PathMatch, other: PathMatch): boolean;
}

export function detectorsOfValues(list: PatternList, destination?: Destination): Detector[] {
  if (list.names.length === 0) return [];
  const detectors = list.names
    .filter((name) => /[^_]_./.test(name))
    .map((name) => runsOnDetector(name, destination?.to));
  const otherSplits = splitFinder(list);
  if (otherSplits) {
    detectors.push((match) => {
      const other = otherSplits(match).find((one) => destination?.differs(match, one) ?? true);
      return other && { code: 'WARN_SPLIT', path: match.path, reason: whyAGuess(match, other), match };
    });
  }
  return detectors;
}

/** Gives a function to show each match to, which gives each notice once. There is none where nobody would hear. */
export function noticesOfValues(list: PatternList): ((match: PathMatch) => void) | undefined {
  const { warn } = list.settings;
  const detectors = new Set(warn ? detectorsOfValues(list) : []);
  if (!warn || detectors.size === 0) return undefined;
  return (match) => {
    for (const detect of detectors) {
      const doubt = detect(match);
      if (!doubt) continue;
      detectors.delete(detect);
      warn(noticeOf(doubt));
    }
  };
}

function whyAGuess(match: PathMatch, other: PathMatch): string {
  const [values, others] = [match.params(), other.params()];
  const names = match.pattern.names.filter((name) => own(values, name) !== own(others, name));
  const shown = (params: Record<string, string>): string =>
    names.flatMap((name) => (Object.hasOwn(params, name) ? `:${name} ${quote(params[name] as string)}` : [])).join(' ');
  const forOther =
    match.alternative === other.alternative
      ? `add ${setting('split', 'shortest')}`
      : 'put that alternative first in its braces';
  return (
    `it can be split as ${shown(values)} or as ${shown(others)}. For the first, add ${setting('split', 'longest')}. ` +
    `For the second, ${forOther}. A constraint on a variable decides too.`
  );
}

/** `:sample_R1` is one variable, which shows where its value ends in `_R1`. */
function runsOnDetector(name: string, to = ''): Detector {
  const spelling = new RegExp(`(?<!\\\\):${name}\\b(?![(*+?])`, 'g');
  const cuts = [...name.matchAll(/(?<=[^_])_(?=.)/g)].map(({ index }) => index);
  return (match) => {
    const value = own(match.params(), name) ?? '';
    const cut = cuts.find((index) => value.endsWith(name.slice(index)));
    const { source } = match.pattern;
    if (cut === undefined || source.search(spelling) < 0) return undefined;
    const [stem, tail] = [name.slice(0, cut), name.slice(cut)];
    const [asText, asName] = [`:{${stem}}${tail}`, `:{${name}}`].map((variable) => source.replace(spelling, variable));
    // The destination would name a variable that is no longer there.
    const newTo = to.replace(spelling, `:{${stem}}${tail}`);
    const fixes = `If ${tail} is text, write ${asText}${newTo === to ? '' : ` to ${newTo}`} and if it is not, ${asName}`;
    const reason = `:${name} is one variable, so it takes all of ${quote(value)}. ${printable(fixes)}`;
    return { code: 'WARN_SYNTAX', path: match.path, reason, match };
  };
}
