import { ValueError } from '../../errors.js';
import { printable, quote } from '../../printable.js';
import { checkRecord, own, toText } from '../arguments.js';
import { checkLimit } from '../limits.js';
import { GlobTests } from '../match/glob-tests.js';
import type { Where } from '../match/where.js';
import type { Settings } from '../options.js';
import { isGlobstar, isSkippable, literalOf, nameOf, namesOf } from '../syntax/tree.js';
import type { Alternative, ParsedSegment, Part, Takes } from '../syntax/tree.js';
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
    const [first, ...rest] = alternative.segments.map((segment) => this.#fillSegment(segment, params)).filter(Boolean);
    if (first === undefined) return alternative.root;
    if (
      this.settings.windows &&
      !alternative.root &&
      /^[a-z]:/i.test(first) &&
      literalOf(alternative.segments[0] as ParsedSegment) !== first
    ) {
      throw new ValueError(`The values would start the path with the drive ${quote(first)}. Leave the drive out.`);
    }
    const body = rest.length > 0 ? [first, rest.join('/')].join(alternative.firstSlashes) : first;
    return [alternative.dotSlash ? './' : alternative.root, body, alternative.folder ? '/' : ''].join('');
  }

  #fillSegment(segment: ParsedSegment, params: Record<string, unknown>): string {
    const literal = literalOf(segment);
    if (literal !== undefined) return literal;
    const text = segment.parts
      .map((part, index) =>
        part.kind === 'text' ? part.text : this.#fill(part, index > 0 ? 'one' : segment.takes, params),
      )
      .join('');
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
    const many = isGlobstar({ takes });
    const filtered = part.kind === 'variable' && part.variable.filters.length > 0;
    const raw = own(params, name);
    const given = filtered ? this.applyFilters?.(part.variable, raw as string | undefined) : raw;
    const items = (many && Array.isArray(given) ? (given as unknown[]) : [given]).map((item) =>
      toText(item, label(name)),
    );
    const value = items.join('/');
    const refuse = (problem: string): ValueError =>
      new ValueError(`${label(name)} cannot be ${quote(value)}: ${problem}.`);

    if (value.includes('\0')) throw refuse('no path can hold a NUL character');
    if (this.settings.windows && value.includes('\\')) throw refuse('on Windows a backslash is a separator');
    if (!many && value.includes('/'))
      throw refuse(
        `it is one segment. For a value with slashes, ${filtered ? 'put * after its }' : `write :${name}*`}`,
      );
    if (Array.isArray(given) && items.some((item) => item === '' || item.includes('/'))) {
      throw refuse('each item of an array must be one segment');
    }
    const skipped = value === '' && isSkippable({ takes });
    if (part.kind === 'variable' && !skipped) {
      const fits = part.constraint && this.#globTests.of(part);
      if (fits && !value.split('/').every((part) => fits(part, false))) {
        throw refuse(`it must match (${printable(part.variable.constraint ?? '')})`);
      }
      if (!fits && (value === '' || value.endsWith('/')))
        throw refuse('it must end in one or more characters of a name');
    }
    if (this.where.get(name)?.accepts(value) === false) throw refuse('the where option rules it out');
    return value;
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
