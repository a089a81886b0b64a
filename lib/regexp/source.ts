// Writes a pattern as a RegExp.

import { OptionError, PatternError } from '../errors.js';
import { namesToClaim } from '../pattern/matcher.js';
import type { Where } from '../pattern/matcher.js';
import { memberAt } from '../pattern/scan.js';
import type { Settings } from '../pattern/settings.js';
import { escapeRegExp, textToRegExp } from '../pattern/text.js';
import { DIGIT, digitsOf, groupOf, isSkippable, literalOf, namesOf, quantifierOf, spellsDot } from '../pattern/tree.js';
import type { Alternative, Char, Group, ParsedSegment, Part, Takes, VariablePart } from '../pattern/tree.js';

/** What a RegExp is written for. */
interface Request {
  /** The pattern, for messages. */
  source: string;
  settings: Settings;
  where: Where;
  /** The RegExp must match the whole path. */
  anchored: boolean;
  /** `*` crosses slashes and matches a leading dot. */
  looseStars: boolean;
  /** The RegExp is for one segment, with no slash before or after it. */
  bare: boolean;
}

/** For a name that several alternatives have: references to its groups. Those of the other alternatives are empty. */
interface SharedName {
  values: string;
  /** These hold the rest of the path from where the value starts. */
  positions: string;
  /** These hold one character if their alternative is the one that matched. */
  markers: string;
}

/** The state of one RegExp. Groups are numbered as they are written, so its text must be built from left to right. */
class RegExpSource {
  readonly slash: string;
  readonly char: string;
  /** What follows a repeat, to make it take the least. */
  readonly lazy: string;
  readonly shared = new Map<string, SharedName>();
  /** The group of each variable in the current alternative. */
  readonly groupOfName = new Map<string, number>();
  #groups = 0;

  constructor(readonly request: Request) {
    this.lazy = request.settings.split === 'shortest' ? '?' : '';
    this.slash = request.settings.windows ? '[\\\\\\/]' : '\\/';
    this.char = request.settings.windows ? '[^\\\\\\/]' : '[^\\/]';
  }

  /** The number of the group that is written next. */
  nextGroup(): number {
    return ++this.#groups;
  }

  /**
   * Takes the first stretch that `shape` matches and that `test` matches in full too, or does not.
   * A position is remembered by capturing the rest of the path, which has that length nowhere else.
   */
  stretch(shape: () => string, test: () => string, wanted: boolean): string {
    const start = this.nextGroup();
    const taken = shape();
    const end = this.nextGroup();
    const lookBack = `(?<=(?${wanted ? '=' : '!'}(?:${test()})\\${end}$)(?=\\${start}$)[^]*?)`;
    return `(?=([^]*))${taken}(?=([^]*))${lookBack}`;
  }
}

// Writes the frame of a RegExp: the choice between alternatives, their roots, and the slashes between segments.

export function writeRegExp(alternatives: readonly Alternative[], request: Request): string {
  const out = new RegExpSource(request);
  findSharedNames(out, alternatives);
  const whole = out.shared.size > 0 ? out.nextGroup() : undefined;
  const choice = alternatives.map((alternative) => writeAlternative(out, alternative)).join('|');
  const [start, end] = request.anchored ? ['^', '$'] : ['', ''];
  if (alternatives.length === 0) return `${start}(?:(?!))${end}`;
  if (alternatives.length === 1) return start + choice + end;
  if (!whole) return `${start}(?:${choice})${end}`;
  // Node 20 allows a group name only once. So the alternatives match ahead into plain groups, each shared name is
  // captured from the one that matched, and only then is the path taken.
  return `${start}(?=((?:${choice})${end}))${captureSharedNames(out)}\\${whole}`;
}

function findSharedNames({ shared }: RegExpSource, alternatives: readonly Alternative[]): void {
  const seen = new Set<string>();
  for (const name of alternatives.flatMap(namesOf)) {
    if (seen.has(name)) shared.set(name, { values: '', positions: '', markers: '' });
    seen.add(name);
  }
}

function captureSharedNames({ shared }: RegExpSource): string {
  const captures = [...shared].map(([name, { values, positions, markers }]) => {
    const ifItsAlternativeMatched = `(?=[^]*$(?!${markers}))`;
    const atItsPosition = `(?=[^]*?(?=${positions}$)(?<${name}>${values}))`;
    return `(?:${ifItsAlternativeMatched}${atItsPosition}|)`;
  });
  return captures.join('');
}

function writeAlternative(out: RegExpSource, alternative: Alternative): string {
  const { anchored, bare } = out.request;
  const { slash, char } = out;
  out.groupOfName.clear();
  let source = writeMarker(out, alternative) + (bare ? '' : writeRoot(out, alternative.root));
  const claimsNames = (index: number): boolean =>
    !out.lazy && !bare && namesToClaim(alternative, index, out.request.where) > 0;
  /** The group that holds the path from the start of the last globstar on. */
  let globstar = 0;
  alternative.segments.forEach((segment, index, all) => {
    if (claimsNames(index + 1)) {
      globstar = out.nextGroup();
      source += '(?=([^]*))';
    }
    const giver = claimsNames(index) ? all[index - 1] : undefined;
    source += giver ? writeClaiming(out, segment, giver, globstar) : writeSegment(out, segment);
    if (bare || (index === all.length - 1 && !anchored)) return;
    // A segment that took nothing has no slash of its own.
    source += isSkippable(segment) ? `(?:${slash}+|$|(?<!${char}))` : `(?:${slash}+|$)`;
  });
  return alternative.folder && !bare ? source + (anchored ? `(?<=${slash})` : slash) : source;
}

/** A constraint with slashes, which fails where it could have the same end and start inside the globstar before it. */
function writeClaiming(out: RegExpSource, segment: ParsedSegment, before: ParsedSegment, globstar: number): string {
  const { name, paths = [] } = segment.parts[0] as VariablePart;
  const start = out.nextGroup();
  const taken = writeSegment(out, segment);
  const end = out.nextGroup();
  const kept = `(?:[^]*${out.slash})${isSkippable(before) ? '?' : ''}`;
  const longer = narrowByWhere(out, name, () => writePaths(out, paths));
  const lookBack = `(?<!(?=\\${globstar}$)${kept}(?=${longer}\\${end}$)[^]+?(?=\\${start}$)[^]*?)`;
  return `(?=([^]*))${taken}(?=([^]*))${lookBack}`;
}

function writeMarker(out: RegExpSource, alternative: Alternative): string {
  if (out.shared.size === 0) return '';
  const marker = out.nextGroup();
  for (const name of namesOf(alternative)) {
    const shared = out.shared.get(name);
    if (shared) shared.markers += `\\${marker}`;
  }
  return '(?=([^]))';
}

function writeRoot(out: RegExpSource, root: string): string {
  const { slash, char } = out;
  if (root === '') return writeRelativeStart(out);
  if (root === '/') return (out.request.settings.windows ? `(?!${slash}{2}${char})` : '') + `${slash}+`;
  const longPrefix = root.startsWith('//')
    ? `${slash}{2}(?:\\?${slash}[Uu][Nn][Cc]${slash})?`
    : `(?:${slash}{2}\\?${slash})?`;
  const names = root.split('/').filter(Boolean);
  return longPrefix + names.map((name) => `${inAnyCase(name)}(?:${slash}+|$)`).join('');
}

function writeRelativeStart({ slash, char, request: { anchored, looseStars, settings } }: RegExpSource): string {
  if (!anchored) return '';
  const noDrive = settings.windows ? `(?![A-Za-z]:(?!${char}))` : '';
  const dotSlashes = `(?:\\.${slash}+)*`;
  return looseStars ? noDrive + dotSlashes : `(?!${slash})${noDrive}${dotSlashes}(?=${char})`;
}

function inAnyCase(text: string): string {
  return escapeRegExp(text).replace(/\p{L}/gu, (letter) => `(?:${letter.toLowerCase()}|${letter.toUpperCase()})`);
}

// Writes one segment of a RegExp, part by part.

/** Where a part stands in its segment. */
interface Standing {
  /** It may start the segment, so the dot rule holds for it. */
  first: boolean;
  /** A later part could take what this one leaves. */
  contested: boolean;
}

function writeSegment(out: RegExpSource, segment: ParsedSegment): string {
  const { looseStars, settings } = out.request;
  const loose = looseStars && segment.parts.some(({ kind }) => kind === 'star');
  if (loose && segment.takes === 'any') return `[^]*${out.lazy}`;
  const guarded = literalOf(segment) === undefined && segment.takes === 'one' && !loose;
  const guard = guarded ? admit(out, true) + (settings.dot || spellsDot(segment.parts) ? '' : admit(out, false)) : '';
  return guard + writeParts(out, segment.parts, segment.takes, true, true);
}

/** The condition on a name for magic to match it. */
function admit({ char }: RegExpSource, dot: boolean): string {
  return dot ? `(?!\\.{0,2}(?!${char}))` : '(?!\\.)';
}

function writeParts(out: RegExpSource, parts: Part[], takes: Takes, first: boolean, outermost: boolean): string {
  const lastLoose = parts.findLastIndex(({ kind }) => kind !== 'text' && kind !== 'char');
  const sources = parts.map((part, index) => {
    const source = writePart(out, part, index === 0 ? takes : 'one', {
      first,
      contested: outermost && index < lastLoose,
    });
    first &&= !!groupOf(part) || part.kind === 'count';
    return source;
  });
  return sources.join('');
}

function writePart(out: RegExpSource, part: Part, takes: Takes, standing: Standing): string {
  const { char, lazy } = out;
  const { settings, looseStars } = out.request;
  const noDot = standing.first && !settings.dot ? `(?!(?<!${char})\\.)` : '';
  switch (part.kind) {
    case 'text':
      return settings.windows && part.text.includes('\\') ? '(?!)' : textToRegExp(part.text);
    case 'char':
      return noDot + writeChar(out, part);
    case 'star':
      if (takes === 'any') return writeNames(out, takes, () => `${char}+`, settings.dot);
      return (looseStars ? '[^]*' : `${noDot}${char}*`) + lazy;
    case 'count':
      if (part.source === DIGIT) return DIGIT + quantifierOf(part) + lazy;
      return `(?:${writePart(out, { kind: 'char', source: part.source }, takes, standing)})${quantifierOf(part)}${lazy}`;
    case 'group':
      return writeGroup(out, part, standing);
    case 'variable': {
      const { constraint, paths } = part;
      if (paths) return writeVariable(out, part, () => writePaths(out, paths));
      const name = (): string => (constraint ? writeGroup(out, constraint, standing) : `${noDot}${char}+${lazy}`);
      const dot = settings.dot || (takes === 'optional' && spellsDot([part]));
      return writeVariable(out, part, () => (takes === 'one' ? name() : writeNames(out, takes, name, dot)));
    }
  }
}

function writeChar(out: RegExpSource, { source, mayBeText }: Char): string {
  if (source === '?') return out.char;
  // Not a positive lookahead: in a + loop, the V8 of Node 20 miscounts what that takes, and misses matches.
  const one = `(?!${out.slash})${writeClass(out, source)}`;
  if (!mayBeText) return one;
  return out.lazy ? `(?:${one}|${textToRegExp(source)})` : `(?:${textToRegExp(source)}|${one})`;
}

/** As many names as `takes` allows, with the slashes between them. */
function writeNames(out: RegExpSource, takes: Takes, name: () => string, dot: boolean): string {
  const admitted = (): string => admit(out, dot) + name();
  if (takes === 'optional') return `(?:${admitted()})?${out.lazy}`;
  const names = `${admitted()}(?:${out.slash}+${admitted()})*${out.lazy}`;
  return takes === 'any' ? `(?:${names})?${out.lazy}` : names;
}

/** A constraint with slashes, as a choice in the order in which the matcher tries: `a|b/c` becomes `(?:b\/+c|a)`. */
function writePaths(out: RegExpSource, paths: Group[][]): string {
  const ordered = paths.toSorted((a, b) => (out.lazy ? a.length - b.length : b.length - a.length));
  const writeName = (group: Group): string => writeSegment(out, { parts: [group], takes: 'one', writtenAt: -1 });
  return `(?:${ordered.map((path) => path.map(writeName).join(`${out.slash}+`)).join('|')})`;
}

function writeVariable(out: RegExpSource, { name, variable }: VariablePart, shape: () => string): string {
  const earlier = out.groupOfName.get(name);
  if (earlier !== undefined) return out.stretch(shape, () => `\\${earlier}`, true);
  if (/^\d/.test(name)) {
    const cause = 'A RegExp group cannot have a number for a name.';
    throw new PatternError(cause, out.request.source, variable.start, `Write :v${name}`);
  }
  const shared = out.shared.get(name);
  if (shared) shared.positions += `\\${out.nextGroup()}`;
  const group = out.nextGroup();
  if (shared) shared.values += `\\${group}`;
  out.groupOfName.set(name, group);

  const body = narrowByWhere(out, name, shape);
  return shared ? `(?=([^]*))(${body})` : `(?<${name}>${body})`;
}

function narrowByWhere(out: RegExpSource, name: string, shape: () => string): string {
  const condition = out.request.where.get(name);
  if (!condition) return shape();
  if (!condition.values) {
    throw new OptionError(`A RegExp cannot hold the condition in where.${name}. Give strings, or use compile.`);
  }
  const listed = condition.values.map((value) => value.split('/').map(textToRegExp).join(`${out.slash}+`));
  return out.stretch(shape, () => (listed.length > 0 ? listed.join('|') : '(?!)'), true);
}

function writeGroup(out: RegExpSource, group: Group, { first, contested }: Standing): string {
  const { char, lazy } = out;
  const { type, choices } = group;
  const writeChoices = (dotRule: boolean): string =>
    choices.map((parts) => writeParts(out, parts, 'one', dotRule, false)).join('|');
  if (type === '!') {
    const run =
      first && !out.request.settings.dot ? `(?:(?!(?<!${char})\\.)${char}+${lazy})?${lazy}` : `${char}*${lazy}`;
    const excluded = (): string => writeChoices(false);
    return out.stretch(() => run, excluded, false);
  }
  const plain = (): string => `(?:${writeChoices(first)})${type === '@' ? '' : type}`;
  // A RegExp takes the first choice that fits, where the matcher goes by length.
  return contested && !digitsOf(group) ? out.stretch(() => `${char}*${lazy}`, plain, true) : plain();
}

function writeClass({ request: { source } }: RegExpSource, text: string): string {
  const translated = classToRegExp(text);
  if (translated) return translated;
  const index = Math.max(0, source.indexOf(text));
  throw new PatternError('This class has no valid range.', source, index, 'Write each range from low to high.');
}

// The Unicode properties that minimatch gives each POSIX class. `graph` and `print` are all but theirs.
const POSIX: Record<string, string> = {
  alnum: '\\p{L}\\p{Nl}\\p{Nd}',
  alpha: '\\p{L}\\p{Nl}',
  ascii: '\\0-\\x7f',
  blank: '\\p{Zs}\\t',
  cntrl: '\\p{Cc}',
  digit: '\\p{Nd}',
  graph: '\\p{Z}\\p{C}',
  lower: '\\p{Ll}',
  print: '\\p{C}',
  punct: '\\p{P}\\p{S}',
  space: '\\p{Z}\\t-\\r',
  upper: '\\p{Lu}',
  word: '\\p{L}\\p{Nl}\\p{Nd}\\p{Pc}',
  xdigit: '0-9A-Fa-f',
};

/** The RegExp source for a class such as `[a-z]`, or undefined for a broken one such as `[z-a]`. */
function classToRegExp(source: string): string | undefined {
  const negated = /^\[[!^]/.test(source);
  const members: string[] = [];
  for (let index = negated ? 2 : 1; index < source.length - 1; index += (members.at(-1) as string).length) {
    members.push(memberAt(source, index));
  }

  let among = '';
  let allBut = '';
  for (let index = 0; index < members.length; index++) {
    const [member = '', dash, last] = members.slice(index, index + 3);
    const posix = /^\[:(\w+):\]$/.exec(member)?.[1];
    if (posix === 'graph' || posix === 'print') allBut += POSIX[posix];
    else if (posix) among += POSIX[posix];
    else if (dash !== '-' || last === undefined) among += literal(codePointOf(member));
    else if (last.startsWith('[:')) return undefined;
    else {
      if (codePointOf(member) <= codePointOf(last))
        among += `${literal(codePointOf(member))}-${literal(codePointOf(last))}`;
      index += 2;
    }
  }
  const sets = [among && `[${negated ? '^' : ''}${among}]`, allBut && `[${negated ? '' : '^'}${allBut}]`].filter(
    Boolean,
  );
  return sets.length > 1 ? `(?:${sets.join('|')})` : sets[0];
}

function codePointOf(member: string): number {
  return member.codePointAt(member.startsWith('\\') ? 1 : 0) as number;
}

function literal(code: number): string {
  const char = String.fromCodePoint(code);
  return /\w/.test(char) ? char : `\\u{${code.toString(16)}}`;
}
