// Checks that `from` can fill the template `to`, and gives names to the wildcards that pass from one to the other.

import { PatternError } from '../errors.js';
import { nearest } from '../suggest.js';
import { printable } from '../printable.js';
import { printParts } from './syntax/print.js';
import { nameOf, namesOf, variablesOf } from './syntax/tree.js';
import type { Alternative, ParsedPattern, ParsedSegment, Part, Variable } from './syntax/tree.js';

/** The values that only a search on disk can give. */
const COUNTERS = ['@n', '@hash'];

/** What a star or an extglob of `to` is looked up by: `*`, `**` or its text. */
function kindOf(part: Part, { takes }: ParsedSegment): string | undefined {
  if (part.kind === 'star') return takes === 'any' ? '**' : '*';
  return part.kind === 'group' ? printParts([part]) : undefined;
}

export function wildcardKinds(alternatives: readonly Alternative[]): string[] {
  const segments = alternatives.flatMap((alternative) => alternative.segments);
  return segments.flatMap((segment) => segment.parts.flatMap((part) => kindOf(part, segment) ?? []));
}

/** Names each wildcard of these kinds by its kind and its count, as in `* 2`. No variable has a space in its name. */
export function nameWildcards(pattern: ParsedPattern, kinds: ReadonlySet<string>): ParsedPattern {
  if (kinds.size === 0 || pattern.excludes) return pattern;
  const alternatives = pattern.alternatives.map((alternative) => {
    const counts = new Map<string, number>();
    const name = (part: Part, segment: ParsedSegment): Part => {
      const kind = kindOf(part, segment);
      if (kind === undefined || !kinds.has(kind)) return part;
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      return { ...part, name: `${kind} ${counts.get(kind)}` } as Part;
    };
    const segments = alternative.segments.map((one) => ({ ...one, parts: one.parts.map((part) => name(part, one)) }));
    return { ...alternative, segments };
  });
  return { ...pattern, alternatives };
}

export function isWildcardName(name: string): boolean {
  return name.includes(' ');
}

/** Where no disk is searched, nothing can be counted or hashed. */
export function refuseCounters(template: ParsedPattern): void {
  const counter = variablesOf(template).find(({ name }) => name.startsWith('@'));
  if (!counter) return;
  const fix = 'Use it where the disk is searched: in map, mapPaths, copy, move, link or mirror.';
  throw new PatternError(`Only a search can give :{${counter.name}}.`, template.source, counter.start, fix);
}

export function checkTemplate(template: ParsedPattern, names: string[], from: readonly Alternative[]): void {
  const { source, written, alternatives } = template;
  for (const variable of variablesOf(template)) {
    if (names.includes(variable.name) || COUNTERS.includes(variable.name)) continue;
    throw new PatternError(
      `The source pattern has no :${variable.name}.`,
      source,
      variable.start,
      fixFor(variable, names),
    );
  }
  const known = new Set([...COUNTERS, ...names, ...from.flatMap(namesOf)]);
  for (const { parts, writtenAt } of alternatives.flatMap(({ segments }) => segments)) {
    const unfilled = parts.find((part) => part.kind !== 'text' && !known.has(nameOf(part) ?? ''));
    if (!unfilled) continue;
    const start = written[writtenAt]?.start ?? 0;
    const index = Math.max(start, source.indexOf(printParts([unfilled]), start));
    const [cause, fix] = whyUnfilled(unfilled, names);
    throw new PatternError(cause, source, index, fix);
  }
}

function fixFor({ name }: Variable, names: string[]): string {
  if (name.startsWith('@')) return 'The values that a search adds are :{@n} and :{@hash}';
  const stem = names.filter((known) => name.startsWith(known)).sort((a, b) => b.length - a.length)[0];
  if (stem && name[stem.length] === '_')
    return `If the name ends after ${stem}, write :{${stem}}${name.slice(stem.length)}`;
  const longer = names.find((known) => known.startsWith(`${name}_`));
  if (longer) {
    return `It has :${longer}, because _ is part of a name. There, write :{${name}}${longer.slice(name.length)}`;
  }
  const meant = nearest(name, names);
  if (meant) return `Did you mean :${meant}?`;
  if (stem) return `If the name ends after ${stem}, write :{${stem}}${name.slice(stem.length)}`;
  return `${names.length > 0 ? `Use one of :${names.join(', :')}` : 'Add it to the source'}. If the colon is text, write \\:`;
}

function whyUnfilled(part: Part, names: string[]): [cause: string, fix: string] {
  if (part.kind === 'char' && part.source !== '?') {
    const inside = part.source.slice(1, -1);
    const variable = names.includes(inside) ? `For the value, write :${inside}. ` : '';
    return [
      'Brackets make a class, which has no value here.',
      `${variable}If they are text, write \\[${printable(inside)}\\]`,
    ];
  }
  if (part.kind === 'char') {
    return ['A ? has no value here.', 'Write :name(?) in the source and :name here. If it is text, write \\?'];
  }
  const rule =
    part.kind === 'group'
      ? 'An extglob takes what one with the same text in the source matched.'
      : 'Each * or ** takes the next one of its kind in the source.';
  return [
    'Nothing in the source pattern fills this wildcard.',
    `${rule} Write a variable in both, or escape it with \\`,
  ];
}

/** The alternatives of `to` that took from each shared brace set what this alternative of `from` took. */
export function alternativesFor(template: ParsedPattern, from: Alternative): Alternative[] {
  const agrees = ({ choices }: Alternative): boolean =>
    [...(choices ?? [])].every(([set, choice]) => {
      const taken = from.choices?.get(set) ?? from.choices?.get(set.replace(/\0+$/, ''));
      return (taken ?? choice) === choice;
    });
  const agreeing = template.alternatives.filter(agrees);
  const texts = new Set(
    agreeing.map(({ root, segments }) => JSON.stringify([root, segments.map(({ parts }) => parts)])),
  );
  if (new Set(agreeing.map(variablesKey)).size >= texts.size) return agreeing;
  throw new PatternError(
    'Nothing tells which of these alternatives to write.',
    template.source,
    Math.max(0, template.source.search(/(?<![:\\])\{/)),
    'Write the same brace set in the source, or one alternative here. If the braces are text, write \\{ and \\}',
  );
}

function variablesKey({ segments }: Alternative): string {
  const keys = segments.flatMap(({ parts, takes }) =>
    parts.flatMap((part) => (nameOf(part) === undefined ? [] : `${nameOf(part)} ${takes} ${printParts([part])}`)),
  );
  return JSON.stringify([...new Set(keys)].sort());
}
