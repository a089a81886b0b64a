// The syntax of routers and other tools, and its spelling here.

import { printable } from '../messages.js';

/** The reason, and each form with what to write for it. */
type Syntax = [because: string, ...forms: [is: RegExp, write: string][]];

const COLON = 'A variable starts with a colon';
const COLON_AND_NAME = 'A variable is a colon and a name';

/** These can hardly be meant as they are read here. */
// prettier-ignore
const SURE: Syntax[] = [
  [COLON,
    [/(?<!\\)\{\{ ?([A-Za-z_]\w*) ?\}\}/g, ':{$1}'],
    [/(?<![:\\${])\{([A-Za-z_]\w*)\}/g, ':{$1}'],
    [/(?<!\\)<([A-Za-z_]\w*)>/g, ':{$1}']],
  [COLON_AND_NAME, [/(?<!\\)\$(\d)/g, ':{v$1}']],
  ['Braces with no comma are text, and an optional part has an empty alternative',
    [/(?<![:\\$])\{((?=[^{},]{0,99}(?::|\/\*)[A-Za-z_])[^{},]{1,99})\}/g, '{$1,}']],
  ['A * is a wildcard inside one segment, and the name after it is text',
    [/(?<=^|(?<!\*\*)\/)\*([A-Za-z_]\w*)(?=$|\/|,\})/g, ':$1+']],
  ['Before more text, + is text', [/(?<=^|\/)(:\w+|:\{\w+\})\+(?=[^/(,}.])/g, '$1*']],
  ['After other text in its segment, a variable takes no +',
    [/(?<=[^/\\{,])(?<!\/,?\})(:[A-Za-z_]\w*|:\{\w+\})\+$/g, '$1/:more*']],
  ['A pattern is a glob, and no regular expression',
    [/(?<=^|\/)\(\.[*+]\)(?=$|\/)/g, '**'],
    [/(?<![\\?*+@!])\(\.[*+]\)/g, '*']],
];

/** These are offered only where they find something. */
const POSSIBLE: Syntax[] = [
  [COLON, [/(?<!\\)\[([A-Za-z_]\w+)\]/g, ':{$1}']],
  [COLON, [/(?<!\\)\$\{?([A-Za-z_]\w*)\}?/g, ':{$1}']],
  [COLON_AND_NAME, [/(?<!\\)%(?![\dA-F]{2})/g, ':{stem}']],
  ['A backslash is an escape, and / the separator', [/\\(?![[\](){}]|d[^A-Za-z.])/g, '/']],
];

/**
 * The pattern as it was probably meant, with the reason. `finds` says whether a pattern finds something, and gives
 * undefined for one that is refused.
 */
export function translate(source: string, finds: (fixed: string) => boolean | undefined): string | undefined {
  const valid = (fixed: string): boolean => finds(fixed) !== undefined;
  return firstFix(source, [...SURE, ...POSSIBLE], (fixed) => !!finds(fixed)) ?? firstFix(source, SURE, valid);
}

/** Each fix also has all that is sure corrected. */
function firstFix(source: string, syntaxes: Syntax[], works: (fixed: string) => boolean): string | undefined {
  for (const [because, ...forms] of syntaxes) {
    if (forms.every(([is]) => source.search(is) < 0)) continue;
    const all = [...forms, ...SURE.flatMap(([, ...sure]) => sure)];
    // The braces of a variable are needed only before a letter, a digit or _.
    const fixed = all
      .reduce((text, [is, write]) => text.replace(is, write), source)
      .replace(/:\{(\w+)\}(?!\w)/g, ':$1');
    if (works(fixed)) return `${because}: write ${printable(fixed)}`;
  }
  return undefined;
}
