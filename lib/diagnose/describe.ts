// Says in plain words how each segment of a pattern is read.

import { printable, quote } from '../messages.js';
import { endsInName } from '../pattern/exclusions.js';
import type { Settings } from '../pattern/settings.js';
import { inMatchOrder, printParts, spellsDot } from '../pattern/tree.js';
import type { Count, ParsedPattern, ParsedSegment, Part, Takes } from '../pattern/tree.js';

const SHOWN_ALTERNATIVES = 4;

const TAKES: Record<Exclude<Takes, 'one'>, string> = {
  optional: 'one segment or none',
  any: 'any number of segments, or none',
  some: 'one segment or more',
  prefix: 'any folders and the start of a name',
  path: 'a path',
};

const GROUPS: Record<string, string> = {
  '@': 'one of',
  '?': 'nothing or one of',
  '*': 'any number of',
  '+': 'one or more of',
  '!': 'anything but',
};

export function describeSegments(
  { written, alternatives, excludes }: ParsedPattern,
  settings: Settings,
): { text: string; meaning: string }[] {
  const dot = settings.dot || excludes;
  const hasContents = excludes && alternatives.every(endsInName);
  const last = written.findLastIndex(({ text }) => text !== '');
  return written.flatMap(({ text }, index) => {
    if (text === '') {
      if (index === 0) return { text: '/', meaning: 'the root of the disk' };
      return index === written.length - 1 ? { text: '/', meaning: 'only folders match' } : [];
    }
    const readings = inMatchOrder(alternatives).map(({ segments }) =>
      segments
        .filter(({ writtenAt }) => writtenAt === index)
        .map((segment) => describeSegment(segment, dot))
        .join('; below that, '),
    );
    const ways = [...new Set(readings)].map(
      (way) => way || { '.': 'the same folder', '..': 'the folder above' }[text] || 'nothing',
    );
    const more =
      ways.length > SHOWN_ALTERNATIVES ? [`one of ${ways.length - SHOWN_ALTERNATIVES} more alternatives`] : [];
    const meaning = [...ways.slice(0, SHOWN_ALTERNATIVES), ...more].join('; or ');
    return { text, meaning: hasContents && index === last ? `${meaning}, with all that is in it` : meaning };
  });
}

function describeSegment({ parts, takes }: ParsedSegment, dot: boolean): string {
  const [first] = parts;
  if (parts.length === 1 && first?.kind === 'text')
    return first.text === '..' ? 'the folder above' : `the name ${quote(first.text)}`;
  const words = parts.map((part, index) =>
    describePart(part, index === 0 && takes !== 'one' ? TAKES[takes] : parts.length === 1 ? 'any name' : 'any text'),
  );
  return words.join(', then ') + (dot || first?.kind === 'text' || spellsDot(parts) ? '' : ' (no leading dot)');
}

function describeRange({ least, most }: Count): string {
  if (least === most) return String(most);
  return most < Infinity ? `${least} to ${most}` : `${least} or more`;
}

function describePart(part: Part, any: string): string {
  switch (part.kind) {
    case 'text':
      return quote(part.text);
    case 'char':
      if (part.source === '?') return 'any one character';
      return `one character of ${printable(part.source)}${part.mayBeText ? ' or that very text' : ''}`;
    case 'star':
      return any;
    case 'count':
      return `${describeRange(part)} of ${part.source === '?' ? 'any character' : printable(part.source)}`;
    case 'variable': {
      const { constraint, counted } = part.variable;
      const words = (counted && part.constraint?.choices) || [];
      const spelled = words
        .map((parts) => parts.map((one) => describePart(one, any)).join(', ') || 'nothing')
        .join('; or ');
      return `${any}${constraint === undefined ? '' : ` that matches ${printable(constraint)}`}${spelled && ` (${spelled})`}, as :${part.name}`;
    }
    case 'group':
      return `${GROUPS[part.type]} ${printable(part.choices.map(printParts).join(' | '))}`;
  }
}
