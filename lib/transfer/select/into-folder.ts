// A `to` that ends in a slash is a folder to put files into.

import type { Split } from '../../pattern/match/list.js';
import { namesBySegment } from '../../pattern/match/values.js';
import { isGlobstar, literalOf, namesOf } from '../../pattern/syntax/tree.js';
import type { ParsedPattern, ParsedSegment } from '../../pattern/syntax/tree.js';
import { lastName } from '../../walk/paths.js';

export class IntoFolder {
  readonly #names: Set<string>;
  readonly #braceSets: string[];

  /** A function has no template, so nothing is known of the values that it uses. */
  constructor(private readonly template: ParsedPattern | undefined) {
    const alternatives = template?.alternatives ?? [];
    this.#names = new Set(alternatives.flatMap(namesOf));
    const sets = alternatives.flatMap(({ choices }) => [...(choices?.keys() ?? [])]);
    this.#braceSets = [...new Set(sets.map((set) => set.replace(/\0+$/, '')))];
  }

  /** A template such as `./` or `:dir*` with a slash can fill to nothing, and is then the cwd. */
  appliesTo(to: string): boolean {
    return (to || (this.template?.source ?? '')).endsWith('/');
  }

  /** Whether a folder that goes whole is put inside `to`. Otherwise `to` is its new path. */
  takesFolder({ matcher: { alternative, pattern } }: Split): boolean {
    const last = alternative.segments.at(-1);
    const isBareStar = last?.takes === 'one' && last.parts.length === 1 && last.parts[0]?.kind === 'star';
    return !!this.template && isBareStar && !this.#uses(last, pattern);
  }

  /** What a source keeps: its path from the first magic after the last folder whose value `to` uses, or its name. */
  keptPath(split: Split): string {
    const { alternative, pattern } = split.matcher;
    const { segments } = alternative;
    const used = segments.findLastIndex(
      (segment, index) => (index < segments.length - 1 || isGlobstar(segment)) && this.#uses(segment, pattern),
    );
    const first = segments.findIndex(
      (segment, index) =>
        index > used && (literalOf(segment) === undefined || pattern.written[segment.writtenAt]?.wild),
    );
    const names = first < 0 || !this.template ? [] : namesBySegment(split).slice(first).flat();
    return names.filter((name) => name !== '..').join('/') || lastName(split.path);
  }

  #uses(segment: ParsedSegment, { written }: ParsedPattern): boolean {
    const text = written[segment.writtenAt]?.text ?? '';
    return (
      namesOf({ segments: [segment] }).some((name) => this.#names.has(name)) ||
      this.#braceSets.some((set) => text.includes(set))
    );
  }
}
