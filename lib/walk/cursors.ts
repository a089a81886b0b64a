// Joins the alternatives of a list into one tree of cursors for each start. The tree only narrows the search: the
// matcher has the last word.

import { checkLimit } from '../pattern/limits.js';
import type { PatternList } from '../pattern/match/list.js';
import { startOf } from '../pattern/match/outside.js';
import type { Where } from '../pattern/match/where.js';
import { printParts } from '../pattern/syntax/print.js';
import { hasAccents } from '../pattern/syntax/spelling.js';
import { groupOf, literalOf } from '../pattern/syntax/tree.js';
import type { ParsedSegment, Part } from '../pattern/syntax/tree.js';

/** A place in the patterns, between two segments, and the ways on from it. */
export class Cursor {
  /** A pattern ends here. */
  ends = false;
  /** By name. */
  readonly literals = new Map<string, Cursor>();
  /** By glob. */
  readonly wildcards = new Map<string, Cursor>();
  globstar: Cursor | undefined;

  /** `via` is the segment that leads here, with wildcards in place of its variables. */
  constructor(readonly via: Part[] | '**') {}

  get leadsOn(): boolean {
    return this.literals.size > 0 || this.wildcards.size > 0 || !!this.globstar;
  }
}

// Past this many names for an alternative, one listing of the folder costs less than a lookup for each value of `where`.
const MOST_LOOKUPS = 2_000;

/** The first cursor for each start: `''`, or a root and `..` segments, each with its slash. */
export function cursorsOf({ alternatives, where, settings }: PatternList): Map<string, Cursor> {
  const starts = new Map<string, Cursor>();
  for (const alternative of alternatives) {
    const start = startOf(alternative);
    const first = starts.get(start) ?? new Cursor([]);
    starts.set(start, first);

    let reached = [first];
    let size = 0;
    for (const segment of alternative.segments) {
      if (literalOf(segment) === '..') continue;
      const names = listedNames(segment, where, MOST_LOOKUPS / reached.length);
      reached = [...new Set(reached.flatMap((cursor) => advance(cursor, segment, names)))];
      checkLimit('alternatives', reached.length, 0, Math.max(settings.maxAlternatives, MOST_LOOKUPS));
      checkLimit('expansion', (size += reached.length));
    }
    for (const cursor of reached) cursor.ends = true;
  }
  return starts;
}

function advance(cursor: Cursor, { parts, takes }: ParsedSegment, names: string[] | undefined): Cursor[] {
  if (takes === 'one' || takes === 'optional') {
    const next = names?.map((text) => after(cursor, [{ kind: 'text', text }])) ?? [after(cursor, parts)];
    return takes === 'optional' ? [...next, cursor] : next;
  }
  const deep = cursor.via === '**' ? cursor : (cursor.globstar ??= new Cursor('**'));
  return [takes === 'any' ? deep : after(deep, parts)];
}

function after(cursor: Cursor, parts: Part[]): Cursor {
  const literal = literalOf({ parts });
  const [ways, key] =
    literal === undefined || hasAccents(literal) ? [cursor.wildcards, printParts(parts)] : [cursor.literals, literal];
  if (!ways.has(key)) ways.set(key, new Cursor(parts.map(withoutName)));
  return ways.get(key) as Cursor;
}

function withoutName(part: Part): Part {
  if (part.kind === 'text' || part.kind === 'char') return part;
  const group = groupOf(part);
  return group ? { ...group, name: undefined } : { kind: 'star' };
}

/** Every name that the segment can have, if `where` lists the values of all its variables. */
function listedNames({ parts }: ParsedSegment, where: Where, most: number): string[] | undefined {
  if (where.size === 0 || parts.every(({ kind }) => kind === 'text')) return undefined;
  let names = [''];
  for (const part of parts) {
    const listed = part.kind === 'variable' ? where.get(part.name)?.values : undefined;
    const values = part.kind === 'text' ? [part.text] : listed;
    if (!values || names.length * values.length > Math.max(most, 1)) return undefined;
    names = names.flatMap((name) => values.map((value) => name + value));
  }
  return names.filter((name) => !/^\.{0,2}$|[/\0]/.test(name));
}
