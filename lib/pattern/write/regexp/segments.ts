// Writes one segment of a RegExp, part by part.

import { OptionError, PatternError } from '../../../errors.js';
import { textToRegExp } from '../../syntax/spelling.js';
import { groupOf, literalOf, spellsDot } from '../../syntax/tree.js';
import type { Group, ParsedSegment, Part, Takes, VariablePart } from '../../syntax/tree.js';
import { classToRegExp } from './class.js';
import type { Output } from './output.js';

/** Where a part stands in its segment. */
interface Position {
  /** It may start the segment, so the dot rule holds for it. */
  first: boolean;
  /** A later part could take what this one leaves. */
  contested: boolean;
}

export function writeSegment(out: Output, segment: ParsedSegment): string {
  const { looseStars, settings } = out.request;
  const loose = looseStars && segment.parts.some(({ kind }) => kind === 'star');
  if (loose && segment.takes === 'any') return '[^]*';
  const guarded = literalOf(segment) === undefined && segment.takes === 'one' && !loose;
  const guard = guarded ? admit(out, true) + (settings.dot || spellsDot(segment.parts) ? '' : admit(out, false)) : '';
  return guard + writeParts(out, segment.parts, segment.takes, true, true);
}

/** The condition on a name for magic to match it. */
function admit({ char }: Output, dot: boolean): string {
  return dot ? `(?!\\.{0,2}(?!${char}))` : '(?!\\.)';
}

function writeParts(out: Output, parts: Part[], takes: Takes, first: boolean, outermost: boolean): string {
  const lastLoose = parts.findLastIndex(({ kind }) => kind !== 'text' && kind !== 'char');
  const sources = parts.map((part, index) => {
    const source = writePart(out, part, index === 0 ? takes : 'one', {
      first,
      contested: outermost && index < lastLoose,
    });
    first &&= !!groupOf(part);
    return source;
  });
  return sources.join('');
}

function writePart(out: Output, part: Part, takes: Takes, position: Position): string {
  const { char, slash } = out;
  const { settings, looseStars } = out.request;
  const noDot = position.first && !settings.dot ? `(?!(?<!${char})\\.)` : '';
  switch (part.kind) {
    case 'text':
      return settings.windows && part.text.includes('\\') ? '(?!)' : textToRegExp(part.text);
    case 'char':
      // Not a positive lookahead: in a + loop, the V8 of Node 20 miscounts what that takes, and misses matches.
      return noDot + (part.source === '?' ? char : `(?!${slash})${writeClass(out, part.source)}`);
    case 'star':
      if (takes === 'any') return writeNames(out, takes, () => `${char}+`, settings.dot);
      return looseStars ? '[^]*' : `${noDot}${char}*`;
    case 'group':
      return writeGroup(out, part, position);
    case 'variable': {
      const { constraint } = part;
      const name = (): string => (constraint ? writeGroup(out, constraint, position) : `${noDot}${char}+`);
      const dot = settings.dot || (takes === 'optional' && spellsDot([part]));
      return writeVariable(out, part, () => (takes === 'one' ? name() : writeNames(out, takes, name, dot)));
    }
  }
}

/** As many names as `takes` allows, with the slashes between them. */
function writeNames(out: Output, takes: Takes, name: () => string, dot: boolean): string {
  const admitted = (): string => admit(out, dot) + name();
  if (takes === 'optional') return `(?:${admitted()})?`;
  const names = `${admitted()}(?:${out.slash}+${admitted()})*`;
  return takes === 'any' ? `(?:${names})?` : names;
}

function writeVariable(out: Output, { name, variable }: VariablePart, shape: () => string): string {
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

function narrowByWhere(out: Output, name: string, shape: () => string): string {
  const condition = out.request.where.get(name);
  if (!condition) return shape();
  if (!condition.values) {
    throw new OptionError(`A RegExp cannot hold the condition in where.${name}. Give strings, or use compile.`);
  }
  const listed = condition.values.map((value) => value.split('/').map(textToRegExp).join(`${out.slash}+`));
  return out.stretch(shape, () => (listed.length > 0 ? listed.join('|') : '(?!)'), true);
}

function writeGroup(out: Output, { type, choices }: Group, { first, contested }: Position): string {
  const { char } = out;
  const writeChoices = (dotRule: boolean): string =>
    choices.map((parts) => writeParts(out, parts, 'one', dotRule, false)).join('|');
  if (type === '!') {
    const run = first && !out.request.settings.dot ? `(?:(?!(?<!${char})\\.)${char}+)?` : `${char}*`;
    const excluded = (): string => writeChoices(false);
    return out.stretch(() => run, excluded, false);
  }
  const plain = (): string => `(?:${writeChoices(first)})${type === '@' ? '' : type}`;
  // A RegExp takes the first choice that fits, where the matcher takes the longest.
  return contested ? out.stretch(() => `${char}*`, plain, true) : plain();
}

function writeClass({ request: { source } }: Output, text: string): string {
  const translated = classToRegExp(text);
  if (translated) return translated;
  const index = Math.max(0, source.indexOf(text));
  throw new PatternError('This class has no valid range.', source, index, 'Write each range from low to high.');
}
