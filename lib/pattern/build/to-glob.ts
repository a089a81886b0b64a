import type { SourceSegment, Tree } from '../syntax/tree.js';

/** The segment as written, with each variable turned into glob syntax. */
export function segmentToGlob({ text, start, variables }: SourceSegment): string {
  let glob = '';
  let index = 0;
  for (const variable of variables) {
    glob += text.slice(index, variable.start - start);
    index = variable.end - start + variable.modifier.length;
    const one = variable.constraint === undefined ? '*' : `@(${variable.constraint})`;
    const endsSegment = /^(?:$|[/,}])/.test(text.slice(index));
    if (variable.modifier === '?') glob += text[index] === '/' ? `{${one}${text[index++]},}` : `{${one},}`;
    else if (variable.modifier === '*' && endsSegment) glob += '**';
    else glob += variable.modifier ? `**/${one}` : one;
  }
  glob += text.slice(index);
  // A variable beside a star must not turn into a globstar.
  const besideStar = variables.length > 0 && !/^:\{?\w+\}?\*$/.test(text);
  return besideStar ? glob.replace(/(?<=^|^\*\*\/)\*{2,}$/, '*') : glob;
}

/** A plain glob that matches at least what the pattern matches. */
export function treeToGlob({ segments }: Tree): string {
  const globs = segments.map(segmentToGlob);
  const optional = segments.map(
    ({ text, variables: [first] }) => first?.modifier === '?' && text.startsWith(':') && text.endsWith('?'),
  );
  // An optional segment takes one of its slashes into the braces.
  return globs.reduce((whole, glob, index) => {
    const last = index === globs.length - 1;
    if (!optional[index]) return whole + glob + (last ? '' : '/');
    const one = glob.slice(1, -2);
    if (!last) return `${whole}{${one}/,}`;
    return /.\/$/.test(whole) ? `${whole.slice(0, -1)}{/${one},}` : whole + glob;
  }, '');
}
