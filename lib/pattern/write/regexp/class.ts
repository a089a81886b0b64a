import { memberAt } from '../../syntax/lexeme.js';

// The Unicode properties that minimatch gives each POSIX class. `graph` and `print` are all but theirs.
const POSIX: Record<string, string> = {
  alnum: '\\p{L}\\p{Nl}\\p{Nd}',
  alpha: '\\p{L}\\p{Nl}',
  ascii: '\\0-\\x7f',
  blank: '\\p{Zs}\\t',
  cntrl: '\\p{Cc}',
  digit: '\\p{Nd}',
  graph: '\\p{Z}\\p{C}',
  lower: '\\p{Ll}',
  print: '\\p{C}',
  punct: '\\p{P}\\p{S}',
  space: '\\p{Z}\\t-\\r',
  upper: '\\p{Lu}',
  word: '\\p{L}\\p{Nl}\\p{Nd}\\p{Pc}',
  xdigit: '0-9A-Fa-f',
};

/** The RegExp source for a class such as `[a-z]`, or undefined for a broken one such as `[z-a]`. */
export function classToRegExp(source: string): string | undefined {
  const negated = /^\[[!^]/.test(source);
  const members: string[] = [];
  for (let index = negated ? 2 : 1; index < source.length - 1; index += (members.at(-1) as string).length) {
    members.push(memberAt(source, index));
  }

  let among = '';
  let allBut = '';
  for (let index = 0; index < members.length; index++) {
    const [member = '', dash, last] = members.slice(index, index + 3);
    const posix = /^\[:(\w+):\]$/.exec(member)?.[1];
    if (posix === 'graph' || posix === 'print') allBut += POSIX[posix];
    else if (posix) among += POSIX[posix];
    else if (dash !== '-' || last === undefined) among += literal(codeOf(member));
    else if (last.startsWith('[:')) return undefined;
    else {
      if (codeOf(member) <= codeOf(last)) among += `${literal(codeOf(member))}-${literal(codeOf(last))}`;
      index += 2;
    }
  }
  const sets = [among && `[${negated ? '^' : ''}${among}]`, allBut && `[${negated ? '' : '^'}${allBut}]`].filter(
    Boolean,
  );
  return sets.length > 1 ? `(?:${sets.join('|')})` : sets[0];
}

function codeOf(member: string): number {
  return member.codePointAt(member.startsWith('\\') ? 1 : 0) as number;
}

function literal(code: number): string {
  const char = String.fromCodePoint(code);
  return /\w/.test(char) ? char : `\\u{${code.toString(16)}}`;
}
