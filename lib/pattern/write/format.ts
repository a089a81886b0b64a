import { checkRecord, own, toText } from '../../checks.js';
import { ValueError } from '../../errors.js';
import { printable, quote } from '../../messages.js';
import { GlobTests } from '../glob-tests.js';
import { pathCondition } from '../matcher.js';
import type { Where } from '../matcher.js';
import { checkLimit } from '../settings.js';
import type { Settings } from '../settings.js';
import { isGlobstar, isSkippable, isWildcardName, literalOf, nameOf, namesOf, widthsOf } from '../tree.js';
import type { Alternative, ParsedSegment, Part, Takes } from '../tree.js';
import { encodeValue, hasDefault } from './filters.js';
import type { ApplyFilters } from './filters.js';

interface Filling {
  applyFilters?: ApplyFilters;
  /** The names whose values may have slashes wherever they stand. */
  spanning?: ReadonlySet<string>;
  /** The path is a URL, so each value is encoded once it has been checked. */
  encodes?: boolean;
  /** Hears of each path, with the text that each name was given. */
  onPath?(path: string, values: Map<string, string>): void;
}

/** One alternative that values can fill. */
interface Fillable {
  alternative: Alternative;
  names: string[];
  needed: string[];
  widths: Map<string, number>;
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
    this.#forms = alternatives
      // The globstar that matchBase adds stays empty.
      .map((alternative) => ({
        ...alternative,
        segments: alternative.segments.filter(({ writtenAt }) => writtenAt >= 0),
      }))
      .filter(canFill)
      .map((alternative) => ({
        alternative,
        names: namesOf(alternative),
        needed: neededBy(alternative),
        widths: widthsIn(alternative),
      }))
      .sort((a, b) => b.names.length - a.names.length);
    this.#globTests = new GlobTests(settings);
  }

  /** With `stopsAtGlobstar`, it gives only the folder that the first of those starts in. */
  format(params: unknown, stopsAtGlobstar = false): string {
    checkRecord(params, 'params');
    const isMissing = (name: string): boolean => (own(params, name) ?? undefined) === undefined;
    let failure: { error: ValueError; names: number } | undefined;
    for (const form of this.#forms) {
      const { names, needed } = form;
      if (failure && names.length < failure.names) break;
      if (needed.some(isMissing)) continue;
      try {
        const path = this.#fillAlternative(form, params);
        const { segments } = form.alternative;
        const end = stopsAtGlobstar ? segments.findIndex(isGlobstar) : -1;
        if (end >= 0)
          return this.#fillAlternative(
            { ...form, alternative: { ...form.alternative, segments: segments.slice(0, end) } },
            params,
          );
        this.filling.onPath?.(path, new Map(names.map((name) => [name, textOf(own(params, name), name, form.widths)])));
        return path;
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        failure ??= { error, names: names.length };
      }
    }
    if (failure) throw failure.error;
    const [missing] = this.#forms.map(({ needed }) => needed.filter(isMissing)).sort((a, b) => a.length - b.length);
    if (missing) throw new ValueError(`No value for ${missing.map(label).join(', ')}. Give one for each variable.`);
    throw new ValueError(
      'A wildcard has no name, so no value can fill it. Write a variable such as :name in its place.',
    );
  }

  /** Every combination of the values, with the last of `names` changing fastest. */
  expand(lists: unknown, names: readonly string[]): string[] {
    checkRecord(lists, 'values');
    const columns = names.map((name) => {
      const given = own(lists, name);
      return { name, values: Array.isArray(given) ? (given as unknown[]) : [given] };
    });
    if (columns.some(({ values }) => values.length === 0)) return [];
    const count = columns.reduce((product, { values }) => product * values.length, 1);
    checkLimit('paths', count);

    const params = Object.fromEntries(names.map((name): [string, unknown] => [name, undefined]));
    columns.reverse();
    return Array.from({ length: count }, (_, rest) => {
      for (const { name, values } of columns) {
        params[name] = values[rest % values.length];
        rest = Math.floor(rest / values.length);
      }
      return this.format(params);
    });
  }

  #fillAlternative({ alternative, widths }: Fillable, params: Record<string, unknown>): string {
    let first = '';
    let rest = '';
    for (const segment of alternative.segments) {
      const text = this.#fillSegment(segment, params, widths);
      if (first === '') first = text;
      else if (text !== '') rest += (rest === '' ? alternative.firstSlashes : '/') + text;
    }
    if (first === '') return alternative.root;
    if (
      this.settings.windows &&
      !alternative.root &&
      /^[a-z]:/i.test(first) &&
      literalOf(alternative.segments[0] as ParsedSegment) !== first
    ) {
      throw new ValueError(`The values would start the path with the drive ${quote(first)}. Leave the drive out.`);
    }
    return [alternative.dotSlash ? './' : alternative.root, first, rest, alternative.folder ? '/' : ''].join('');
  }

  #fillSegment(segment: ParsedSegment, params: Record<string, unknown>, widths: Fillable['widths']): string {
    const literal = literalOf(segment);
    if (literal !== undefined) return literal;
    let text = '';
    for (const part of segment.parts) {
      text +=
        part.kind === 'text'
          ? part.text
          : this.#fill(part, part === segment.parts[0] ? segment.takes : 'one', params, widths);
    }
    if (text === '' && isSkippable(segment)) return text;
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
      : this.#problemWith(value, part, takes);
    if (problem) throw new ValueError(`${label(name)} cannot be ${quote(value)}: ${problem}.`);
    const isEncoded = part.kind === 'variable' && part.variable.filters.some((filter) => filter.name === 'url');
    return this.filling.encodes && !isEncoded ? encodeValue(value) : value;
  }

  #problemWith(value: string, part: Part, takes: Takes): string | undefined {
    const name = nameOf(part) as string;
    if (value.includes('\0')) return 'no path can hold a NUL character';
    if (this.settings.windows && value.includes('\\')) return 'on Windows a backslash is a separator';
    const modifier = part.kind === 'variable' ? part.variable.modifier : '';
    if (value.includes('/') && !isGlobstar({ takes }) && takes !== 'path' && !this.filling.spanning?.has(name)) {
      const filtered = part.kind === 'variable' && part.variable.filters.length > 0;
      return `it is one segment. For a value with slashes, ${filtered ? 'put * after its }' : `write :${name}*`}`;
    }
    if (part.kind === 'variable' && (value !== '' || !(isSkippable({ takes }) || modifier === '?'))) {
      const { constraint, paths } = part;
      const fits = constraint && this.#globTests.of(part);
      if (
        paths
          ? !pathCondition(paths, this.#globTests, true).accepts(value)
          : fits && !value.split('/').every((one) => fits(one, false))
      ) {
        return `it must match (${printable(part.variable.constraint ?? '')})`;
      }
      if (!fits && (value === '' || value.endsWith('/'))) return 'it must end in one or more characters of a name';
    }
    return this.where.get(name)?.accepts(value) === false ? 'the where option rules it out' : undefined;
  }
}

/** Whether text and values are all that the alternative needs. */
function canFill(alternative: Alternative): boolean {
  return alternative.segments.every((segment) =>
    segment.parts.every((part) => part.kind === 'text' || nameOf(part) !== undefined),
  );
}

/** The names that must have a value. */
function neededBy({ segments }: Alternative): string[] {
  const parts = segments.flatMap((one) => one.parts);
  const names = parts.map((part) => (part.kind === 'variable' && hasDefault(part.variable) ? undefined : nameOf(part)));
  return [...new Set(names)].filter((name) => name !== undefined);
}

function widthsIn({ segments }: Alternative): Map<string, number> {
  return widthsOf(
    segments.flatMap(({ parts }) => parts.flatMap((part) => (part.kind === 'variable' ? part.variable : []))),
  );
}

/** A value, or its segments, as text. */
function textOf(value: unknown, name: string, widths: Fillable['widths']): string {
  const items: unknown[] = Array.isArray(value) ? value : [value];
  return items.map((item) => toText(item, label(name), widths.get(name))).join('/');
}

/** A variable or a named wildcard, as the pattern has it. */
function label(name: string): string {
  return isWildcardName(name) ? name.replace(/ \d+$/, '') : `:${name}`;
}
