import { checkRecord, own, toText } from '../checks.js';
import { ValueError } from '../errors.js';
import { groupBy } from '../groups.js';
import { flatMap, shared } from '../many.js';
import { printable, quote } from '../messages.js';
import { markOfClass } from '../pattern/escape.js';
import { GlobTests } from '../pattern/glob-tests.js';
import type { PatternList } from '../pattern/list.js';
import type { Where } from '../pattern/matcher.js';
import { checkLimit } from '../pattern/settings.js';
import type { Settings } from '../pattern/settings.js';
import {
  isGlobstar,
  isSkippable,
  isWildcardName,
  keyOf,
  literalOf,
  nameOf,
  partsOf,
  widthsOf,
} from '../pattern/tree.js';
import type { Alternative, Char, ParsedPattern, ParsedSegment, Part, Takes, VariablePart } from '../pattern/tree.js';
import { encodeValue } from './encode.js';
import type { ApplyFilters } from './filters.js';

interface Filling {
  applyFilters?: ApplyFilters;
  /** The names whose values may have slashes wherever they stand. */
  spanning?: readonly string[];
  /** The path is a URL, so each value is encoded once it has been checked. */
  encodes?: boolean;
  /** The values come from a match, so one that is empty may be so beside other text. */
  areMatched?: boolean;
  /** Why a path that the values give is not one of the pattern's all the same, if it is not. */
  whyNot?(path: string, alternative: Alternative): string | undefined;
}

/** One alternative that values can fill. */
interface Fillable extends Pick<Alternative, 'root' | 'folder' | 'firstSlashes'> {
  alternative: Alternative;
  /** What the path starts with: its root, or `./`. */
  start: string;
  /** Each segment: its text, if it has nothing else. */
  segments: (ParsedSegment | string)[];
  /** What follows the path of a URL. It is written as it stands, with its empty segments. */
  tail: ParsedSegment[] | undefined;
  names: string[];
  needed: string[];
  widths: Map<string, number> | undefined;
}

/** Builds paths from values, and refuses every value that its variable could not have matched. */
export class Formatter {
  readonly #forms: Fillable[];
  readonly #globTests: GlobTests;

  constructor(
    alternatives: readonly Alternative[],
    private readonly settings: Settings,
    private readonly where: Where,
    private readonly filling: Filling = {},
  ) {
    // The fullest come first, so that no value is left out where an alternative has a place for it.
    this.#forms = flatMap(alternatives, toFillable).sort((a, b) => b.names.length - a.names.length);
    this.#globTests = new GlobTests(settings);
  }

  /** With `stopsAtGlobstar`, it gives only the folder that the first of those starts in. */
  format(params: unknown, stopsAtGlobstar = false): string {
    checkRecord(params, 'params');
    return this.#byFirstForm(params, (form) => {
      const path = this.#fillAlternative(form, params) + this.#fillTail(form, params);
      const problem = this.filling.whyNot?.(path, form.alternative);
      if (problem) throw new ValueError(`The values give ${quote(path)}, but ${problem}.`);
      if (!stopsAtGlobstar) return path;
      const end = form.segments.findIndex((one) => typeof one !== 'string' && isGlobstar(one));
      return end < 0 ? path : this.#fillAlternative({ ...form, segments: form.segments.slice(0, end) }, params);
    });
  }

  /** Tries the fullest forms that have all their values. One with fewer names is not tried after a wrong value. */
  #byFirstForm<T>(params: Record<string, unknown>, fill: (form: Fillable) => T): T {
    const isMissing = (name: string): boolean => (own(params, name) ?? undefined) === undefined;
    let failure: { error: ValueError; names: number } | undefined;
    for (const form of this.#forms) {
      if (failure && form.names.length < failure.names) break;
      if (form.needed.some(isMissing)) continue;
      try {
        return fill(form);
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        failure ??= { error, names: form.names.length };
      }
    }
    if (failure) throw failure.error;
    const [missing] = this.#forms.map(({ needed }) => needed.filter(isMissing)).sort((a, b) => a.length - b.length);
    if (missing) throw new ValueError(`No value for ${missing.map(label).join(', ')}. Give one for each variable.`);
    throw new ValueError(
      'A wildcard has no name, so no value can fill it. Write a variable such as :name in its place.',
    );
  }

  /** Every combination of the values, with the last name changing fastest, and of the brace sets that have no variable. */
  expand(lists: unknown, { names, positive }: Pick<PatternList, 'names' | 'positive'>): string[] {
    checkRecord(lists, 'values');
    const columns = names.map((name) => {
      const given = own(lists, name);
      return { name, values: Array.isArray(given) ? (given as unknown[]) : [given] };
    });
    if (columns.some(({ values }) => values.length === 0)) return [];
    const count = columns.reduce((product, { values }) => product * values.length, 1);
    const variants = variantsOf(this.#forms, positive);
    checkLimit('paths', count * Math.max(1, ...new Set([...variants.values()].map(({ length }) => length))));

    const params = Object.fromEntries(names.map((name): [string, unknown] => [name, undefined]));
    columns.reverse();
    const paths: string[] = [];
    const fillEach = (form: Fillable): string[] =>
      flatMap(variants.get(form) as Fillable[], (variant) => {
        const path = this.#fillAlternative(variant, params);
        return this.filling.whyNot?.(path, variant.alternative) ? [] : [path];
      });
    for (let index = 0; index < count; index++) {
      let rest = index;
      for (const { name, values } of columns) {
        params[name] = values[rest % values.length];
        rest = Math.floor(rest / values.length);
      }
      for (const path of this.#byFirstForm(params, fillEach)) paths.push(path);
    }
    return paths;
  }

  #fillAlternative(
    { root, start, segments, firstSlashes, folder, widths }: Fillable,
    params: Record<string, unknown>,
  ): string {
    let first = '';
    let rest = '';
    for (const segment of segments) {
      const text = typeof segment === 'string' ? segment : this.#fillSegment(segment, params, widths);
      if (first === '') first = text;
      else if (text !== '') rest += (rest === '' ? firstSlashes : '/') + text;
    }
    if (first === '') return root;
    if (this.settings.windows && !root && /^[a-z]:/i.test(first) && segments[0] !== first)
      throw new ValueError(`The values would start the path with the drive ${quote(first)}. Leave the drive out.`);
    return start + first + rest + (folder ? '/' : '');
  }

  #fillTail({ tail, widths }: Fillable, params: Record<string, unknown>): string {
    return tail?.map((segment) => literalOf(segment) ?? this.#fillSegment(segment, params, widths)).join('/') ?? '';
  }

  #fillSegment(segment: ParsedSegment, params: Record<string, unknown>, widths: Fillable['widths']): string {
    let text = '';
    for (const part of segment.parts) {
      text += part.kind === 'text' ? part.text : this.#fill(part, takesOf(part, segment), params, widths);
    }
    if (text === '' && (isSkippable(segment) || segment.isTail)) return text;
    if (/(?:^|\/)\.{0,2}(?:\/|$)/.test(text)) {
      const labels = segment.parts.flatMap((part) => nameOf(part) ?? []).map(label);
      throw new ValueError(
        `${labels.join(', ')} would build ${quote(text)}, which has an empty, . or .. segment. Use plain names.`,
      );
    }
    return text;
  }

  #fill(part: Part, takes: Takes, params: Record<string, unknown>, widths: Fillable['widths']): string {
    const name = nameOf(part) as string;
    const filtered = part.kind === 'variable' && part.variable.filters.length > 0;
    const raw = own(params, name);
    const given = filtered ? this.filling.applyFilters?.(part.variable, raw as string | undefined) : raw;
    const items = Array.isArray(given) && (isGlobstar({ takes }) || takes === 'path') ? given : undefined;
    const value = typeof given === 'string' ? given : textOf(items ?? [given], name, widths);
    const problem = items?.some((item) => /^$|\//.test(String(item)))
      ? 'each item of an array must be one segment'
      : this.#problemWith(value, part, takes, raw === '' && !!this.filling.areMatched);
    if (problem) throw new ValueError(`${label(name)} cannot be ${quote(value)}: ${problem}.`);
    const isEncoded = part.kind === 'variable' && part.variable.filters.some((filter) => filter.name === 'url');
    return this.filling.encodes && !isEncoded ? encodeValue(value) : value;
  }

  #problemWith(value: string, part: Part, takes: Takes, mayBeEmpty: boolean): string | undefined {
    const name = nameOf(part) as string;
    if (value.includes('\0')) return 'no path can hold a NUL character';
    if (this.settings.windows && value.includes('\\')) return 'on Windows a backslash is a separator';
    if (value.includes('/') && !isGlobstar({ takes }) && takes !== 'path' && !this.filling.spanning?.includes(name)) {
      const filtered = part.kind === 'variable' && part.variable.filters.length > 0;
      return `it is one segment. For a value with slashes, ${filtered ? 'put * after its }' : `write :${name}*`}`;
    }
    const isSkipped =
      value === '' && (isSkippable({ takes }) || (part.kind === 'variable' && part.variable.modifier === '?'));
    if (part.kind === 'variable' && !isSkipped) {
      if (!this.#globTests.allows(part, value)) return mustMatch(part);
      const lacksName = value === '' ? !mayBeEmpty : value.endsWith('/');
      if (!part.constraint && lacksName) return 'it must end in one or more characters of a name';
    }
    return this.where.get(name)?.accepts(value) === false ? 'the where option rules it out' : undefined;
  }
}

export function mustMatch({ variable }: VariablePart): string {
  return `it must match (${printable(variable.constraint ?? '')})`;
}

/** For each form, all those that differ from it only in brace sets with no variable. */
function variantsOf(forms: readonly Fillable[], patterns: readonly ParsedPattern[]): Map<Fillable, Fillable[]> {
  const places = new Map(patterns.flatMap(({ alternatives }, place) => alternatives.map((one) => [one, place])));
  const groups = groupBy(forms, ({ alternative }) => {
    const starts = partsOf(alternative).flatMap((part) => (part.kind === 'variable' ? part.variable.start : []));
    return [places.get(alternative), ...starts].join();
  });
  return new Map([...groups.values()].flatMap((group) => group.map((form) => [form, group])));
}

function takesOf(part: Part, { parts, takes, isTail }: ParsedSegment): Takes {
  const isStar = part.kind === 'variable' && part.variable.modifier === '*';
  if (part === parts[0]) return isStar && isTail ? 'any' : takes;
  return isStar ? 'any' : 'one';
}

/** There is none unless text and values are all that the alternative needs. */
function toFillable(alternative: Alternative): Fillable[] {
  const { root, dotSlash, folder, firstSlashes, segments: all } = alternative;
  // The globstar that matchBase adds stays empty.
  const own = all.filter(({ writtenAt }) => writtenAt >= 0).map(withClassesAsText);
  const parts = partsOf({ segments: own }).filter(({ kind }) => kind !== 'text');
  if (parts.some((part) => nameOf(part) === undefined)) return [];
  const variables = parts.filter((part) => part.kind === 'variable').map(({ variable }) => variable);
  const hasDefault = (part: Part): boolean =>
    part.kind === 'variable' && part.variable.filters.some(({ name }) => name === 'default');
  const namesIn = (some: Part[]): string[] => [...new Set(some.map(nameOf) as string[])];
  const [names, needed] = [parts, parts.filter((part) => !hasDefault(part))]
    .map(namesIn)
    .map((all) => shared(['names', ...all].join('/'), all)) as [string[], string[]];
  const segments = own
    .filter(({ isTail }) => !isTail)
    .map((segment) => literalOf(segment) ?? shared(plainKeyOf(segment), segment));
  const tail = own.length > segments.length ? own.slice(segments.length) : undefined;
  const widths = variables.some(({ width }) => width) ? widthsOf(variables) : undefined;
  return [
    { alternative, root, start: dotSlash ? './' : root, segments, tail, firstSlashes, folder, names, needed, widths },
  ];
}

/** A class that nothing fills is its own text. */
export function withClassesAsText(segment: ParsedSegment): ParsedSegment {
  const isClass = (part: Part): part is Char => part.kind === 'char' && part.source !== '?' && !part.name;
  if (!segment.parts.some(isClass)) return segment;
  const asText = ({ source }: Char): Part => ({ kind: 'text', text: markOfClass(source) ?? source });
  return { ...segment, parts: segment.parts.map((part) => (isClass(part) ? asText(part) : part)) };
}

/** The same for all segments that are a variable of one name, with nothing more to it. */
function plainKeyOf({ parts: [part, more], takes }: ParsedSegment): string | undefined {
  const variable = !more && part?.kind === 'variable' ? part.variable : undefined;
  return variable?.filters.length === 0 && variable.constraint === undefined
    ? `segment/${keyOf(variable)}/${takes}`
    : undefined;
}

/** A value, or its segments, as text. */
function textOf(value: unknown, name: string, widths: Fillable['widths']): string {
  const items: unknown[] = Array.isArray(value) ? value : [value];
  return items.map((item) => toText(item, label(name), widths?.get(name))).join('/');
}

/** A variable or a named wildcard, as the pattern has it. */
function label(name: string): string {
  return isWildcardName(name) ? name.replace(/ \d+$/, '') : `:${name}`;
}
