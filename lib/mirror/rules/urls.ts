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

/** All that is written between the quotes or the parentheses, and where that starts in the text. */
interface Written {
  text: string;
  start: number;
}

/** `open` is a parenthesis, with the name of its function. A `url` has no quotes. A `stop` ends the start of a rule. */
type Token = { end: number } & (
  | { type: 'string' | 'url'; written: Written }
  | { type: 'keyword' | 'open'; name: string }
  | { type: 'close' | 'stop' | 'space' | 'other' }
);

// Each of these is one piece of a token, which `skip` repeats. A RegExp that did so itself would backtrack.
// Runs are bounded, since in a process with many RegExps V8 stops optimizing them, and a long run then overflows its stack.
const ESCAPE = String.raw`\\(?:[\da-fA-F]{1,6}(?:\r\n|[ \t\n\r\f])?|[^\n\r\f]|$)`;
const LINE_JOIN = String.raw`\\(?:\r\n|[\n\r\f])`;
const SPACE = /[ \t\n\r\f]{1,4096}/y;
const SPACE_OR_COMMENT = /[ \t\n\r\f]{1,4096}|\/\*[^]*?(?:\*\/|$)/y;
const IN_NAME = new RegExp(String.raw`[\w\0\x80-\xff-]{1,4096}|${ESCAPE}`, 'y');
const IN_DOUBLE_QUOTES = new RegExp(String.raw`[^"\\\n\r\f]{1,4096}|${ESCAPE}|${LINE_JOIN}`, 'y');
const IN_SINGLE_QUOTES = new RegExp(String.raw`[^'\\\n\r\f]{1,4096}|${ESCAPE}|${LINE_JOIN}`, 'y');
const IN_URL = new RegExp(String.raw`[^"'()\\\x01-\x20\x7f]{1,4096}|${ESCAPE}`, 'y');
const IN_BAD_URL = /[^)\\]{1,4096}|\\[^]?/y;
const IN_MAP_URL = /[^ \t\n\r\f'"`*]{1,4096}|\*(?!\/)/y;
const AFTER_MAP_COMMENT = /[ \t\n\r\f]{1,4096}|\/\/.*|\/\*[^]*?\*\//y;

const ESCAPES = new RegExp(`${ESCAPE}|${LINE_JOIN}`, 'g');
/** A URL is read in units: an escape, a character that has a meaning there, or a run of others. */
const UNITS = new RegExp(String.raw`${ESCAPE}|${LINE_JOIN}|[\0- ?#]|[^\0- ?#\\]{1,4096}`, 'g');
const TAKES_STRINGS = new Set(['url', 'image-set', '-webkit-image-set']);
// What is longer names no source. The second leaves room for escapes and a query.
const LONGEST_PATH = 4096;
const LONGEST_URL = 2 ** 16;
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

/** Whether a file of this name can have references. */
export function hasReferences(name: string): boolean {
  return /\.(?:css|[cm]?js)$/i.test(name);
}

/** In the order of the text. Whole URLs, and those that start with `/` or `#`, are none. */
export function findReferences(text: string, name: string): Reference[] {
  const found = /\.css$/i.test(name) ? inStyleSheet(text) : [];
  const map = inMapComment(text);
  return map ? [...found, map] : found;
}

/** A path as a URL that can stand in any of these places, with quotes or without. */
export function encodeReference(path: string): string {
  const escape = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURI(path).replace(/[#?'()*:]/g, escape);
}

function inStyleSheet(text: string): Reference[] {
  const references: Reference[] = [];
  const functions: string[] = [];
  let atRule = '';
  let followsImport = false;
  for (const token of tokensOf(text)) {
    if (token.type === 'open') functions.push(token.name);
    if (token.type === 'close') functions.pop();
    if (token.type === 'keyword') atRule = token.name;
    if (token.type === 'stop') atRule = '';

    // The name of a namespace only looks like a URL.
    if ('written' in token && atRule !== 'namespace') {
      const isUrl = token.type === 'url' || followsImport || TAKES_STRINGS.has(functions.at(-1) ?? '');
      const reference = isUrl ? readUrl(token.written, followsImport ? 'import' : 'url') : undefined;
      if (reference) references.push(reference);
    }

    // In `@import url("a.css")`, the string still follows the keyword.
    const opensUrl = token.type === 'open' && token.name === 'url';
    if (!opensUrl) followsImport = token.type === 'keyword' && token.name === 'import';
  }
  return references;
}

/** All but white space and comments. */
function* tokensOf(text: string): Generator<Token> {
  let start = text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0;
  while (start < text.length) {
    const token = tokenAt(text, start);
    if (token.type !== 'space') yield token;
    start = token.end;
  }
}

function tokenAt(text: string, start: number): Token {
  const afterSpace = skip(SPACE_OR_COMMENT, text, start);
  if (afterSpace > start) return { type: 'space', end: afterSpace };
  if (text.startsWith('<!--', start)) return { type: 'other', end: start + 4 };
  const next = start + 1;
  switch (text[start]) {
    case '"':
    case "'":
      return stringAt(text, start);
    case ')':
      return { type: 'close', end: next };
    case ';':
    case '{':
    case '}':
      return { type: 'stop', end: next };
    case '#':
      return { type: 'other', end: skip(IN_NAME, text, next) };
    case '@': {
      const end = skip(IN_NAME, text, next);
      return { type: 'keyword', name: nameOf(text.slice(next, end)), end };
    }
    default:
      return wordAt(text, start);
  }
}

/** A line break makes it a bad string, which is none. The end of the text closes it. */
function stringAt(text: string, start: number): Token {
  const quote = text[start];
  const close = skip(quote === '"' ? IN_DOUBLE_QUOTES : IN_SINGLE_QUOTES, text, start + 1);
  if (close < text.length && text[close] !== quote) return { type: 'other', end: close };
  return { type: 'string', written: writtenIn(text, start + 1, close), end: close + 1 };
}

/** A name or a number, with any parenthesis after it, or else one character. */
function wordAt(text: string, start: number): Token {
  const end = skip(IN_NAME, text, start);
  if (text[end] !== '(') return { type: 'other', end: Math.max(end, start + 1) };
  const name = nameOf(text.slice(start, end));
  const inside = skip(SPACE, text, end + 1);
  const isQuoted = text[inside] === '"' || text[inside] === "'";
  return name === 'url' && !isQuoted ? urlAt(text, inside) : { type: 'open', name, end: end + 1 };
}

/** With a space or a quote in it, it is a bad URL, which is none, and also ends at the parenthesis. */
function urlAt(text: string, start: number): Token {
  const end = skip(IN_URL, text, start);
  const close = skip(SPACE, text, end);
  if (close < text.length && text[close] !== ')') return { type: 'other', end: skip(IN_BAD_URL, text, close) + 1 };
  return { type: 'url', written: writtenIn(text, start, end), end: close + 1 };
}

/** Only white space and other comments may follow it. */
function inMapComment(text: string): Reference | undefined {
  const comment = [...text.matchAll(/\/([/*])[#@][ \t]*sourceMappingURL=/g)].at(-1);
  if (!comment) return undefined;
  const start = comment.index + comment[0].length;
  const end = skip(IN_MAP_URL, text, start);
  const afterSpace = skip(SPACE, text, end);
  const closer = comment[1] === '*' ? '*/' : '';
  if (!text.startsWith(closer, afterSpace)) return undefined;
  const isLast = skip(AFTER_MAP_COMMENT, text, afterSpace + closer.length) === text.length;
  return isLast ? readUrl(writtenIn(text, start, end), 'map') : undefined;
}

function readUrl({ text, start }: Written, kind: Reference['kind']): Reference | undefined {
  if (text.length > LONGEST_URL || /^\s*data:/i.test(text)) return undefined;
  // A comment has no escapes.
  const units = [...text.matchAll(kind === 'map' ? /[?#]|[^?#]+/g : UNITS)].map((unit) => ({
    at: start + unit.index,
    bytes: kind === 'map' ? unit[0] : unescaped(unit[0]),
  }));
  // A browser drops white space at both ends.
  const first = units.findIndex(({ bytes }) => bytes > ' ');
  const end = units.findLastIndex(({ bytes }) => bytes > ' ') + 1;
  const indexOf = (mark: string): number => {
    const index = units.findIndex(({ bytes }) => bytes === mark);
    return index < 0 ? end : index;
  };
  const fragment = indexOf('#');
  const query = Math.min(indexOf('?'), fragment);
  const path = pathOf(units.slice(first, query).reduce((url, { bytes }) => url + bytes, ''));
  if (path === undefined || path.length > LONGEST_PATH) return undefined;
  const placeOf = (index: number): number => units[index]?.at ?? start + text.length;
  return { kind, start: placeOf(first), end: placeOf(query), fragment: placeOf(fragment), path };
}

/** Only a relative URL has one. A browser drops tabs and line breaks, and takes a backslash for a slash. */
function pathOf(written: string): string | undefined {
  const url = written.replace(/[\t\n\r]/g, '').replaceAll('\\', '/');
  if (url === '' || /^(?:\/|[a-z][a-z\d+.-]*:)/i.test(url)) return undefined;
  const bytes = url.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return bytes.includes('\0') ? undefined : Buffer.from(bytes, 'latin1').toString();
}

/** The place after as many of these pieces as follow each other from `start`. */
function skip(piece: RegExp, text: string, start: number): number {
  let end = start;
  piece.lastIndex = start;
  while (piece.test(text)) end = piece.lastIndex;
  return end;
}

function writtenIn(text: string, start: number, end: number): Written {
  return { text: text.slice(start, end), start };
}

function nameOf(written: string): string {
  return unescaped(written).toLowerCase();
}

/** With the bytes that each escape stands for. A backslash before a line break stands for nothing. */
function unescaped(written: string): string {
  return written.replace(ESCAPES, (escape) => {
    const code = parseInt(escape.slice(1), 16);
    if (Number.isNaN(code)) return escape.slice(1).replace(/[\n\r\f]/g, '');
    return Buffer.from(String.fromCodePoint(code > 0 && code <= 0x10ffff ? code : 0xfffd)).toString('latin1');
  });
}
