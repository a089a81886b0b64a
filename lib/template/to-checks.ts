// Checks that `from` can fill the template `to`, and that `to` has no placeholder of another tool.

import { PatternError } from '../errors.js';
import { nearest, optionName } from '../messages.js';
import { escapeMark } from '../pattern/escape.js';
import type { PatternList } from '../pattern/list.js';
import { maskOf, twoReadings } from '../pattern/misreadings.js';
import type { Reading } from '../pattern/misreadings.js';
import { hasWindowsRoot } from '../pattern/parse.js';
import type { Settings } from '../pattern/settings.js';
import { isMagic, nameOf, namesOf, printParts, variablesOf } from '../pattern/tree.js';
import type { Alternative, ParsedPattern, Part } from '../pattern/tree.js';

/** Whether it is one of the values that only a search on disk can give. */
function isCounter(part: Part): boolean {
  return part.kind === 'variable' && (part.name === '@hash' || !!part.variable.numbering);
}

/** Where no disk is searched, nothing can be counted or hashed. */
export function refuseCounters(template: ParsedPattern): void {
  if (!template.source.includes('@')) return;
  const counter = variablesOf(template).find(({ name }) => name.startsWith('@'));
  if (!counter) return;
  const fix = 'Use it where the disk is searched: in map, mapPaths, copy, move, link or mirror.';
  throw new PatternError(`Only a search can give :{${counter.name}}.`, template.source, counter.start, fix);
}

/** As webpack and Rollup write it. */
const HASH_OF_OTHERS = /^(?:content|chunk)?hash(?::\d+)?$/;

const FOR_A_HASH = 'For the hash of the content, write :{@hash}';

export function checkTemplate(template: ParsedPattern, names: string[], from: readonly Alternative[]): void {
  const { source, written, alternatives } = template;
  for (const variable of variablesOf(template)) {
    const { name, numbering, start } = variable;
    const unknown = (numbering ? [...numbering.of, ...numbering.per] : [name]).find(
      (one) => one !== '@hash' && !names.includes(one),
    );
    if (unknown)
      throw new PatternError(`The source pattern has no :${unknown}.`, source, start, fixFor(unknown, names));
  }
  // Each variable has been found above, so only a wildcard or an extglob can be left.
  if (!written.some(({ wild }) => wild)) return;
  const known = new Set([...names, ...from.flatMap(namesOf)]);
  for (const { parts, writtenAt } of alternatives.flatMap(({ segments }) => segments)) {
    const unfilled = parts.find((part) => part.kind !== 'text' && !isCounter(part) && !known.has(nameOf(part) ?? ''));
    if (!unfilled) continue;
    const start = written[writtenAt]?.start ?? 0;
    const index = Math.max(start, source.indexOf(printParts([unfilled]), start));
    const [cause, fix] = whyUnfilled(unfilled);
    throw new PatternError(cause, source, index, fix);
  }
}

function fixFor(name: string, names: string[]): string {
  if (name.startsWith('@')) return 'The values that a search adds are :{@n} and :{@hash}';
  const stem = names.filter((known) => name.startsWith(known)).sort((a, b) => b.length - a.length)[0];
  if (stem && name[stem.length] === '_')
    return `If the name ends after ${stem}, write :{${stem}}${name.slice(stem.length)}`;
  const longer = names.find((known) => known.startsWith(`${name}_`));
  if (longer) {
    return `It has :${longer}, because _ is part of a name. There, write :{${name}}${longer.slice(name.length)}`;
  }
  if (HASH_OF_OTHERS.test(name)) return FOR_A_HASH;
  const meant = nearest(name, names);
  if (meant) return `Did you mean :${meant}?`;
  if (stem) return `If the name ends after ${stem}, write :{${stem}}${name.slice(stem.length)}`;
  return `${names.length > 0 ? `Use one of :${names.join(', :')}` : 'Add it to the source'}. If the colon is text, write \\:`;
}

function whyUnfilled(part: Part): [cause: string, fix: string] {
  if (part.kind === 'char' && part.source === '?') {
    return ['A ? has no value here.', 'Write :name(?) in the source and :name here. If it is text, write \\?'];
  }
  const rule =
    part.kind !== 'star'
      ? 'A class or an extglob takes what one with the same text in the source matched.'
      : 'Each * or ** takes the next one of its kind in the source.';
  return [
    'Nothing in the source pattern fills this wildcard.',
    `${rule} Write a variable in both, or escape it with \\`,
  ];
}

/** `{{name}}`, `{name}`, `${name}`, `[name]`, `<name>`, `$name` or `$1`. */
const PLACEHOLDER = /\{\{ ?\w+ ?\}\}|\$?\{\w+\}|\[\w+(?::\d+)?\]|<\w+>|\$(?:[A-Za-z_]\w*|[1-9](?!\d))/g;

/** Refuses what other tools would fill, and what would be plain text here. */
export function refusePlaceholders(
  template: ParsedPattern,
  list: PatternList,
  otherNames: readonly string[],
  ofSource: ReadonlySet<string>,
): void {
  const { source } = template;
  const names = [...list.names, ...otherNames];
  refuseEscapedVariable(source, list.settings, (name) => names.includes(name));
  if (!/[{[<$]/.test(source)) return;
  const mask = maskOf(template, list.settings);
  const found = [...mask.matchAll(PLACEHOLDER)].flatMap(({ 0: text, index }) => {
    const name = text.replace(/[^\w:]/g, '');
    if (ofSource.has(text) || mask[index - 1] === '[') return [];
    // A folder can be called `[hash]`.
    if (text.startsWith('[') && HASH_OF_OTHERS.test(name) && /[^/]/.test(mask.charAt(index - 1)))
      return { text, index, value: ':{@hash}' };
    if (/^\$\d/.test(text)) return numbered(text, index, list);
    // Remix calls a file `$id.tsx`. Who writes `:id` beside that knows how a variable is spelled.
    const mayBeText = /^<|^\$\w/.test(text) && template.names.includes(name);
    return names.includes(name) && !mayBeText ? { text, index, value: valueOf(name, list) } : [];
  });
  if (!found[0]) return;
  const replaced = (write: (one: Placeholder) => string): string =>
    found.reduceRight(
      (all, one) => all.slice(0, one.index) + write(one) + all.slice(one.index + one.text.length),
      source,
    );
  const asText = ({ text }: Placeholder): string =>
    text.replace(/[{[\]<]|\$(?!\{)/g, (mark) => escapeMark(mark, list.settings.noEscape));
  const readings: Reading[] = [['For text', replaced(asText)]];
  const hasValues = found.every(({ value }) => value);
  if (hasValues) readings.unshift(['For the value', replaced(({ value }) => value as string)]);
  const naming = hasValues ? '' : ' For what a wildcard took, write a variable such as :name in both patterns.';
  throw twoReadings(`${found[0].text} would not be filled.${naming}`, source, found[0].index, readings);
}

interface Placeholder {
  text: string;
  index: number;
  /** How it is written here, if that can be told. */
  value: string | undefined;
}

/** `$2` would be what the second variable took. With no magic in `from`, it can only be text. */
function numbered(text: string, index: number, list: PatternList): Placeholder | [] {
  const magic = list.positive.some(({ written }) => written.some(isMagic));
  const hasWildcards = list.positive.some(({ written }) => written.some(({ wild }) => wild));
  const name = hasWildcards ? undefined : list.names[Number(text.slice(1)) - 1];
  return magic ? { text, index, value: name && valueOf(name, list) } : [];
}

function valueOf(name: string, { positive }: PatternList): string {
  const modifier = positive.flatMap(variablesOf).find((variable) => variable.name === name)?.modifier;
  return `:{${name}}${modifier === '*' || modifier === '+' ? modifier : ''}`;
}

/** On Windows, `path.join('out', ':name')` gives `out\:name`, in which the backslash would make the colon text. */
export function refuseEscapedVariable(source: string, settings: Settings, hasValue: (name: string) => boolean): void {
  const hasRoot = hasWindowsRoot(source);
  if (settings.noEscape || !(settings.windows || hasRoot) || !source.includes('\\:')) return;
  const start = hasRoot ? `${source}/`.indexOf('/') : 0;
  const rest = source.slice(start);
  const escaped = [...rest.matchAll(/\\(?::\{?(\w+)|[^])/g)].find(([, name]) => name && hasValue(name));
  if (!escaped) return;
  const cause = `A backslash is an escape, and a separator only under ${optionName('windowsPathsNoEscape')}.`;
  // In a constraint such as `(\d+)`, a backslash is no separator.
  const separated = rest.replace(/\([^()]*\)|\\/g, (found) => (found === '\\' ? '/' : found));
  throw twoReadings(cause, source, start + escaped.index, [
    ['For a separator', source.slice(0, start) + separated],
    ['For a colon as text', source.slice(0, start) + rest.replaceAll('\\:', '[:]')],
  ]);
}
