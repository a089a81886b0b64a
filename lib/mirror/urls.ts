// Finds the relative URLs in a style sheet or a script, and writes others in their place. The text is the file's bytes as
// Latin-1, so that all else stays as it is, whatever its encoding. The tokens are those of CSS Syntax Level 3.

/** From `start` to `end` is its path as written, and from there to `fragment` its query. `path` is decoded. */
export interface Reference {
  kind: 'url' | 'import' | 'map';
  start: number;
  end: number;
  fragment: number;
  path: string;
}

const SPACE = String.raw`[ \t\n\r\f]`;
const ESCAPE = String.raw`\\(?:[\da-f]{1,6}(?:\r\n|${SPACE})?|[^\n\r\f])`;
const NAME = String.raw`(?:[\w\x80-\xff-]|${ESCAPE})+`;
const stringIn = (quote: string): string => {
  const plain = String.raw`[^${quote}\\\n\r\f]*`;
  return String.raw`${quote}${plain}(?:(?:${ESCAPE}|\\(?:\r\n|[^]))${plain})*${quote}?`;
};
const TOKEN = String.raw`/\*[^]*?(?:\*/|$)|${stringIn('"')}|${stringIn("'")}|[@#]?${NAME}\(?|[();{}]`;
const BARE = String.raw`[^"'()\\\x00-\x20\x7f]*`;
/** What follows `url(` where that has no quotes: a URL, or else a bad one, which also ends at the parenthesis. */
const BARE_URL = new RegExp(
  String.raw`(${SPACE}*)(${BARE}(?:${ESCAPE}${BARE})*)${SPACE}*\)|(?!${SPACE}*["'])[^)\\]*(?:\\[^][^)\\]*)*\)?`,
  'iy',
);
const UNIT = new RegExp(String.raw`${ESCAPE}|\\(?:\r\n|[^])|[^]`, 'gi');
const TAKES_STRINGS = /^(?:url|(?:-webkit-)?image-set)\($/;
/** Only white space and other comments may follow it. */
const MAP_COMMENT = /^(\/[/*][#@][ \t]*sourceMappingURL=)([^\s'"`]+?)(?:[ \t]*\*\/)?(?:\s+(?:\/\/.*|\/\*.*\*\/))*\s*$/;

/** Whether a file of this name can have references. */
export function hasReferences(name: string): boolean {
  return /\.(?:css|[cm]?js)$/i.test(name);
}

/** In the order of the text. Whole URLs, and those that start with `/` or `#`, are none. */
export function findReferences(text: string, name: string): Reference[] {
  const found = /\.css$/i.test(name) ? [...inStyleSheet(text)] : [];
  return [...found, inMapComment(text)].filter((reference) => reference !== undefined);
}

/** A path as a URL that can stand in any of these places, with quotes or without. */
export function encodeReference(path: string): string {
  const escape = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURI(path).replace(/[#?'()*:]/g, escape);
}

function* inStyleSheet(text: string): Generator<Reference | undefined> {
  const tokens = new RegExp(TOKEN, 'gi');
  const open: string[] = [];
  /** The at-rule that this is in the start of, and whether nothing has followed its keyword yet. */
  let rule = '';
  let isFirst = false;
  if (text.startsWith('\xef\xbb\xbf')) tokens.lastIndex = 3;
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const [token] = match;
    if (token.startsWith('/*')) continue;
    const kind = rule === '@import' && isFirst ? 'import' : 'url';
    // A namespace has a name that looks like a URL.
    const counts = rule !== '@namespace';
    if (/^["']/.test(token)) {
      const isClosed = token.length > 1 && token.at(-1) === token[0];
      const isUrl = open.length > 0 ? TAKES_STRINGS.test(open.at(-1) as string) : kind === 'import';
      if (isClosed && isUrl && counts) yield readUrl(token.slice(1, -1), match.index + 1, kind);
      isFirst = false;
      continue;
    }
    const name = token.includes('\\') ? unescaped(token).toLowerCase() : token.toLowerCase();
    BARE_URL.lastIndex = tokens.lastIndex;
    const bare = name === 'url(' ? BARE_URL.exec(text) : null;
    if (bare) {
      const start = tokens.lastIndex + (bare[1]?.length ?? 0);
      tokens.lastIndex += bare[0].length;
      if (bare[2] && counts) yield readUrl(bare[2], start, kind);
    } else if (token.endsWith('(') && !token.endsWith('\\(')) open.push(name);
    else if (token === ')') open.pop();
    else if (/^[;{}]$/.test(token)) rule = '';
    else if (token.startsWith('@')) rule = name;
    if (bare || name !== 'url(') isFirst = token.startsWith('@');
  }
}

function inMapComment(text: string): Reference | undefined {
  const word = text.lastIndexOf('sourceMappingURL=');
  const start = word < 0 ? -1 : Math.max(text.lastIndexOf('//', word), text.lastIndexOf('/*', word));
  if (start < 0 || text.startsWith('data:', word + 'sourceMappingURL='.length)) return undefined;
  const [, before, url] = MAP_COMMENT.exec(text.slice(start)) ?? [];
  return before && url ? readUrl(url, start + before.length, 'map') : undefined;
}

/** `written` is all between the quotes or the parentheses, and starts at `offset` in the text. */
function readUrl(written: string, offset: number, kind: Reference['kind']): Reference | undefined {
  if (/^data:/i.test(written)) return undefined;
  const units = [...written.matchAll(kind === 'map' ? /[^]/g : UNIT)].map((unit) => ({
    at: offset + unit.index,
    bytes: kind === 'map' ? unit[0] : unescaped(unit[0]),
  }));
  const placeOf = (index: number): number => units[index]?.at ?? offset + written.length;
  // A browser drops white space at both ends.
  const first = units.findIndex(({ bytes }) => bytes > ' ');
  const last = units.findLastIndex(({ bytes }) => bytes > ' ') + 1;
  const indexOf = (marks: RegExp): number => {
    const index = units.findIndex(({ bytes }) => marks.test(bytes));
    return index < 0 ? last : index;
  };
  const end = indexOf(/[?#]/);
  const url = units
    .slice(first, end)
    .map(({ bytes }) => bytes)
    .join('')
    .replaceAll('\\', '/');
  if (url === '' || /^(?:\/|[a-z][a-z\d+.-]*:)/i.test(url)) return undefined;
  const bytes = url.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const path = Buffer.from(bytes, 'latin1').toString();
  if (path.includes('\0')) return undefined;
  return { kind, start: placeOf(first), end: placeOf(end), fragment: placeOf(indexOf(/#/)), path };
}

/** With the bytes that each escape stands for. A backslash before a line break stands for nothing. */
function unescaped(written: string): string {
  return written.replace(UNIT, (unit) => {
    if (unit[0] !== '\\') return unit;
    const code = /^\\[\da-f]/i.test(unit) ? parseInt(unit.slice(1), 16) : undefined;
    if (code === undefined) return unit.slice(1).replace(/[\n\r\f]/g, '');
    return Buffer.from(String.fromCodePoint(code > 0 && code <= 0x10ffff ? code : 0xfffd)).toString('latin1');
  });
}
