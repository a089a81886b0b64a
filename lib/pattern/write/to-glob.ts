import type { WrittenSegment, ParsedPattern } from '../syntax/tree.js';

/** The segment as written, with each variable turned into glob syntax. */
export function segmentToGlob({ text, start, variables }: WrittenSegment): string {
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
export function patternToGlob({ written: segments }: ParsedPattern): string {
  const globs = segments.map(segmentToGlob);
  const optional = segments.map(
    ({ text, variables: [first] }) => first?.modifier === '?' && text.startsWith(':') && text.endsWith('?'),
  );
  // An optional segment takes a slash into its braces: the one after it, or at the end of the pattern the one before.
  const lastSure = optional.lastIndexOf(false);
  const tail = segments[lastSure]?.text ? lastSure : segments.length - 1;
  return globs
    .map((glob, index) => {
      if (index > tail) return `{/${glob.slice(1)}`;
      if (index === tail) return glob;
      return optional[index] ? `${glob.slice(0, -2)}/,}` : `${glob}/`;
    })
    .join('');
}
