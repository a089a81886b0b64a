import { ValueError } from '../../errors.js';
import { printable, quote } from '../../messages.js';
import { checkRecord, own, toText } from '../../options.js';
import { GlobTests } from '../matcher.js';
import type { Where } from '../matcher.js';
import { checkLimit } from '../settings.js';
import type { Settings } from '../settings.js';
import { isGlobstar, isSkippable, literalOf, nameOf, namesOf } from '../tree.js';
import type { Alternative, ParsedSegment, Part, Takes } from '../tree.js';
import { hasDefault } from './filters.js';
import type { ApplyFilters } from './filters.js';

/** Builds paths from values, and refuses every value that its variable could not have matched. */
export class Formatter {
  readonly #forms: { alternative: Alternative; names: string[]; needed: string[] }[];
  readonly #globTests: GlobTests;

  constructor(
    alternatives: readonly Alternative[],
    private readonly settings: Settings,
    private readonly where: Where,
    private readonly applyFilters?: ApplyFilters,
  ) {
    // The fullest come first, so that no value is left out where an alternative has a place for it.
    this.#forms = alternatives
      // The globstar that matchBase adds stays empty.
      .map((alternative) => ({
        ...alternative,
        segments: alternative.segments.filter(({ writtenAt }) => writtenAt >= 0),
      }))
      .filter(canFill)
      .map((alternative) => ({ alternative, names: namesOf(alternative), needed: neededBy(alternative) }))
      .sort((a, b) => b.names.length - a.names.length);
    this.#globTests = new GlobTests(settings);
  }

  format(params: unknown): string {
    checkRecord(params, 'params');
    const isMissing = (name: string): boolean => (own(params, name) ?? undefined) === undefined;
    let failure: { error: ValueError; names: number } | undefined;
    for (const { alternative, names, needed } of this.#forms) {
      if (failure && names.length < failure.names) break;
      if (needed.some(isMissing)) continue;
      try {
        return this.#fillAlternative(alternative, params);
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

  #fillAlternative(alternative: Alternative, params: Record<string, unknown>): string {
    let first = '';
    let rest = '';
    for (const segment of alternative.segments) {
      const text = this.#fillSegment(segment, params);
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

  #fillSegment(segment: ParsedSegment, params: Record<string, unknown>): string {
    const literal = literalOf(segment);
    if (literal !== undefined) return literal;
    let text = '';
    for (const part of segment.parts) {
      text +=
        part.kind === 'text' ? part.text : this.#fill(part, part === segment.parts[0] ? segment.takes : 'one', params);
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

  #fill(part: Part, takes: Takes, params: Record<string, unknown>): string {
    const name = nameOf(part) as string;
    const filtered = part.kind === 'variable' && part.variable.filters.length > 0;
    const raw = own(params, name);
    const given = filtered ? this.applyFilters?.(part.variable, raw as string | undefined) : raw;
    const items =
      Array.isArray(given) && isGlobstar({ takes }) ? given.map((item) => toText(item, label(name))) : undefined;
    const value = items?.join('/') ?? (typeof given === 'string' ? given : toText(given, label(name)));
    const problem = items?.some((item) => item === '' || item.includes('/'))
      ? 'each item of an array must be one segment'
      : this.#problemWith(value, part, takes);
    if (problem) throw new ValueError(`${label(name)} cannot be ${quote(value)}: ${problem}.`);
    return value;
  }

  #problemWith(value: string, part: Part, takes: Takes): string | undefined {
    const name = nameOf(part) as string;
    if (value.includes('\0')) return 'no path can hold a NUL character';
    if (this.settings.windows && value.includes('\\')) return 'on Windows a backslash is a separator';
    if (!isGlobstar({ takes }) && value.includes('/')) {
      const filtered = part.kind === 'variable' && part.variable.filters.length > 0;
      return `it is one segment. For a value with slashes, ${filtered ? 'put * after its }' : `write :${name}*`}`;
    }
    if (part.kind === 'variable' && (value !== '' || !isSkippable({ takes }))) {
      const fits = part.constraint && this.#globTests.of(part);
      if (fits && !value.split('/').every((one) => fits(one, false))) {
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

/** A variable or a named wildcard, as the pattern has it. */
function label(name: string): string {
  return name.includes(' ') ? name.replace(/ \d+$/, '') : `:${name}`;
}
