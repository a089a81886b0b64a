// `toRegExp` and `toSegmentRegExps`: what they accept, and what they refuse.

import { LimitError, OptionError, PatternError } from '../errors.js';
import { quote } from '../messages.js';
import { checkOptions } from '../option-checks.js';
import { lackedBy, readWhere, takeNothing } from '../pattern/matcher.js';
import { isExclusion, parse } from '../pattern/parse.js';
import { readSettings } from '../pattern/settings.js';
import type { MatchOptions } from '../pattern/settings.js';
import { inMatchOrder, literalSegment } from '../pattern/tree.js';
import type { Alternative, ParsedPattern } from '../pattern/tree.js';
import { writeRegExp } from './source.js';

/** The options of `toRegExp` and `toSegmentRegExps`. */
export interface RegExpOptions<P extends string = string> extends MatchOptions<P> {
  /** With `false`, `*` crosses slashes and matches a leading dot. */
  globstar?: boolean;
  /** With `false`, `?`, `[]`, `{}` and extglobs are text. */
  extended?: boolean;
  /** Flags for the RegExp, which always has `u`. With `g` it has no anchors. */
  flags?: string;
}

/**
 * A RegExp that means what `match` means, with a named group for each variable.
 * It is an ordinary backtracking RegExp, so use `compile` where paths or patterns are untrusted.
 *
 * @example
 * toRegExp('src/:name.js').exec('src/a.js').groups.name; // => 'a'
 */
export function toRegExp<P extends string>(pattern: P, options?: RegExpOptions<NoInfer<P>>): RegExp {
  const { parsed, build } = prepare(pattern, options, false);
  return build(inMatchOrder(parsed.alternatives));
}

/**
 * One RegExp for each segment. That of a globstar matches any number of segments, and that of a leading slash matches
 * `''`.
 *
 * @example
 * toSegmentRegExps('src/:name.js')[1].test('a.js'); // => true
 */
export function toSegmentRegExps<P extends string>(pattern: P, options?: RegExpOptions<NoInfer<P>>): RegExp[] {
  const { parsed, build } = prepare(pattern, options, true);
  const refuse = (cause: string, index: number): PatternError =>
    new PatternError(cause, pattern, index, 'Use toRegExp.');
  const [first] = parsed.alternatives;
  if (!first) throw refuse('The pattern has no segments.', 0);

  const firstUse = new Map<string, number>();
  parsed.written.forEach(({ variables }, index) => {
    for (const { name, start } of variables) {
      if ((firstUse.get(name) ?? index) !== index)
        throw refuse('A RegExp for one segment cannot repeat the value of another.', start);
      firstUse.set(name, index);
    }
  });
  const layout = (alternative: Alternative): string =>
    alternative.root + alternative.segments.map(({ writtenAt }) => writtenAt).join();
  if (
    parsed.alternatives.some((alternative) => layout(alternative) !== layout(first)) ||
    (parsed.alternatives.length > 1 && hasSplitSet(first))
  ) {
    throw refuse(
      'A brace set that has a slash or an empty segment does not fit in one segment.',
      Math.max(0, pattern.indexOf('{')),
    );
  }

  const root = first.root.split('/').slice(0, -1);
  const rootAlternatives = root.map((text): Alternative[] => [{ ...first, segments: [literalSegment(text)] }]);
  const segmentAlternatives = first.segments.map((_, index) => {
    const alternatives = inMatchOrder(parsed.alternatives).map((alternative): Alternative => ({
      ...alternative,
      segments: alternative.segments.slice(index, index + 1),
    }));
    return [
      ...new Map(alternatives.map((alternative) => [JSON.stringify(alternative.segments), alternative])).values(),
    ];
  });
  return [...rootAlternatives, ...segmentAlternatives].map(build);
}

function hasSplitSet({ segments }: Alternative): boolean {
  return segments.some((segment, index) => segment.writtenAt === segments[index + 1]?.writtenAt);
}

function prepare(
  pattern: string,
  options: RegExpOptions = {},
  bare: boolean,
): { parsed: ParsedPattern; build: (alternatives: readonly Alternative[]) => RegExp } {
  checkOptions('toRegExp', options);
  const settings = readSettings(options);
  const { flags = '' } = options;
  if (settings.normalize)
    throw new OptionError(`A RegExp cannot normalize a path to ${quote(settings.normalize)}. Use compile.`);
  if (settings.has.length > 0) throw new OptionError('A RegExp cannot hold the has option. Use compile.');
  if (options.extended === false) Object.assign(settings, { nobrace: true, noext: true, noclass: true });

  const parsed = parse(pattern, settings);
  if (isExclusion(pattern, settings)) {
    throw new PatternError(
      'An exclusion matches nothing by itself.',
      pattern,
      0,
      'Use compile with a list, or write \\! for text.',
    );
  }
  const where = readWhere(settings, parsed.names);
  const style = { anchored: !flags.includes('g'), looseStars: options.globstar === false, bare };
  const allFlags = [...new Set(`${flags}u${settings.nocase ? 'i' : ''}`)].join('');

  function build(alternatives: readonly Alternative[]): RegExp {
    const possible = bare ? alternatives : alternatives.filter((one) => takeNothing(lackedBy(one, parsed, where)));
    const source = writeRegExp(possible, { source: pattern, settings, where, ...style });
    try {
      const regexp = new RegExp(source, allFlags);
      // V8 compiles at the first use, and only then finds a RegExp too large.
      regexp.test('');
      return regexp;
    } catch (error) {
      if (!/too (?:large|many)|stack overflow/i.test(String(error).slice(-80))) throw error;
      throw new LimitError('Past the limit on the size of a RegExp. Use compile, or a shorter pattern.');
    }
  }
  return { parsed, build };
}
