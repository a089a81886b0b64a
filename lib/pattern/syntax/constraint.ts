import { PatternError } from '../../errors.js';
import { optionName } from '../../suggest.js';
import { printable } from '../../printable.js';
import { checkLimit } from '../limits.js';
import type { Settings } from '../options.js';
import { lexemeAt, opensGroup, readAt } from './lexeme.js';

const HEAD = /:(?:[A-Za-z_]\w*|\{[A-Za-z_]\w*\})/y;

// A shorthand such as \d, a repeat after a class or a dot, a plain group, or an anchor.
const REGEXP_SYNTAX = /\\[dws]|(?:\[[^\]]{1,99}\]|\.)\+(?!\()|\[[^\]]{1,99}\]\{\d+,?\d*\}|\(|(?<=\()(?:\^|\?:)|\$\)/iy;
const REPEATED_ATOM = /(\\[dws]|\[[^\]]+\]|\.(?=\+))([+*?](?!\()|\{\d\})?/g;
const GLOB_ATOMS: Record<string, string> = { '\\d': '[0-9]', '\\w': '[[:word:]]', '\\s': '[[:space:]]', '.': '?' };

/** The `:name` or `:{name}` at `index`. */
export function variableHeadAt(text: string, index: number): string | undefined {
  return readAt(HEAD, text, index);
}

/** The text between the parenthesis at `open` and the one that closes it. */
export function readConstraint(source: string, text: string, open: number, head: string, settings: Settings): string {
  let depth = 1;
  for (let index = open + 1; index < text.length;) {
    if (text[index] === '/') {
      if (!text.includes(')', index)) break;
      const fix = `For several folders write ${head}+ and narrow it with ${optionName('where')}. For a choice of paths, use braces: {a/b,c}`;
      throw new PatternError('A constraint is for one segment, so it cannot hold a slash.', source, open, fix);
    }
    if (variableHeadAt(text, index)) {
      const fix = 'Move it out of the parentheses. If the colon is text, write \\:';
      throw new PatternError('A variable cannot stand inside a constraint.', source, index, fix);
    }
    if (readAt(REGEXP_SYNTAX, text, index)) {
      const cause = 'A constraint is a glob, and this is regular-expression syntax.';
      throw new PatternError(cause, source, index, suggestGlob(head, text.slice(open + 1)));
    }
    const lexeme = lexemeAt(text, index, { ...settings, noext: false });
    if (opensGroup(lexeme)) checkLimit('nesting', ++depth, index);
    if (lexeme === ')' && --depth === 0) return text.slice(open + 1, index);
    index += lexeme.length;
  }
  const fix = 'Close it with ). If the parenthesis is text, write \\(';
  throw new PatternError('This constraint is not closed.', source, open, fix);
}

/** Translates the common cases, and points to `where` for the rest. */
function suggestGlob(head: string, rest: string): string {
  const regexp = /^[^()]{1,80}(?=\))/.exec(rest)?.[0] ?? '';
  const glob = regexp.replace(/^\^|\$$/g, '').replace(REPEATED_ATOM, (_, atom: string, repeat?: string) => {
    const one = GLOB_ATOMS[atom] ?? atom;
    if (!repeat) return one;
    return repeat.startsWith('{') ? one.repeat(Number(repeat[1])) : `${repeat}(${one})`;
  });
  const translated = glob !== regexp && !/[\\{/]|\?:/.test(glob);
  const write = translated ? `Write ${head}(${printable(glob)})` : `Write a glob such as ${head}(+([0-9]))`;
  return `${write}, or give the library a RegExp in its where option.`;
}
