import { OptionError, PatternError } from '../../errors.js';
import type { Where } from '../match/where.js';
import type { Settings } from '../options.js';
import { escapeRegExp, textToRegExp } from '../syntax/spelling.js';
import { isSkippable, literalOf, namesOf } from '../syntax/tree.js';
import type { Group, Piece, Row, Span, Step, Tree } from '../syntax/tree.js';
import { classToRegExp } from './class.js';

interface Style {
  /** The RegExp must match the whole path. */
  anchored: boolean;
  /** `*` crosses slashes and matches a leading dot. */
  looseStars: boolean;
  /** The RegExp is for one segment, with no slash before or after it. */
  bare: boolean;
}

/**
 * Writes the source of one RegExp. Groups are numbered as they are written, so the text is built strictly from
 * left to right. A position is remembered by capturing the rest of the string, which has that length nowhere else.
 */
export class RegExpWriter {
  #groups = 0;
  /** The group of each variable in the current row. */
  #bound = new Map<string, number>();
  /** For each name that several rows have: its groups, and those that show its position and its row. */
  readonly #shared = new Map<string, { values: string; positions: string; rows: string }>();
  readonly #slash: string;
  readonly #char: string;

  constructor(
    private readonly tree: Tree,
    private readonly settings: Settings,
    private readonly where: Where,
    private readonly style: Style,
  ) {
    this.#slash = settings.windows ? '[\\\\\\/]' : '\\/';
    this.#char = settings.windows ? '[^\\\\\\/]' : '[^\\/]';
  }

  write(rows: readonly Row[]): string {
    const seen = new Set<string>();
    for (const name of rows.flatMap(namesOf)) {
      if (seen.has(name)) this.#shared.set(name, { values: '', positions: '', rows: '' });
      seen.add(name);
    }
    if (this.#shared.size > 0) this.#groups++;
    const choice = rows.length > 0 ? rows.map((row) => this.#row(row)).join('|') : '(?!)';
    const [start, end] = this.style.anchored ? ['^', '$'] : ['', ''];
    if (this.#shared.size === 0) return rows.length === 1 ? start + choice + end : `${start}(?:${choice})${end}`;

    // Node 20 allows a group name only once. So the rows match ahead into plain groups, and each name is then
    // captured from the row that matched: a reference to a group of any other row is empty.
    const named = [...this.#shared].map(([name, { values, positions, rows: having }]) => {
      return `(?:(?=[^]*$(?!${having}))(?=[^]*?(?=${positions}$)(?<${name}>${values}))|)`;
    });
    return `${start}(?=((?:${choice})${end}))${named.join('')}\\1`;
  }

  #row(row: Row): string {
    const { anchored, bare } = this.style;
    const slash = this.#slash;
    this.#bound = new Map();
    let source = '';
    if (this.#shared.size > 0) {
      source = '(?=([^]))';
      const marker = `\\${++this.#groups}`;
      for (const name of namesOf(row)) {
        const shared = this.#shared.get(name);
        if (shared) shared.rows += marker;
      }
    }
    if (!bare) source += this.#root(row.root);
    row.steps.forEach((step, index) => {
      source += this.#step(step);
      if (bare || (index === row.steps.length - 1 && !anchored)) return;
      // A step that took nothing has no slash of its own.
      source += isSkippable(step) ? `(?:${slash}+|$|(?<!${this.#char}))` : `(?:${slash}+|$)`;
    });
    return row.folder && !bare ? source + (anchored ? `(?<=${slash})` : slash) : source;
  }

  #root(root: string): string {
    const slash = this.#slash;
    const { windows } = this.settings;
    if (root === '') {
      if (!this.style.anchored) return '';
      const notAbsolute =
        (this.style.looseStars ? '' : `(?!${slash})`) + (windows ? `(?![A-Za-z]:(?!${this.#char}))` : '');
      return `${notAbsolute}(?:\\.${slash}+)*${this.style.looseStars ? '' : `(?=${this.#char})`}`;
    }
    if (root === '/') return (windows ? `(?!${slash}{2}${this.#char})` : '') + `${slash}+`;
    const network = root.startsWith('//');
    const long = network ? `${slash}{2}(?:\\?${slash}[Uu][Nn][Cc]${slash})?` : `(?:${slash}{2}\\?${slash})?`;
    const names = root.split('/').filter(Boolean);
    const anyCase = (name: string): string =>
      escapeRegExp(name).replace(/\p{L}/gu, (letter) => `(?:${letter.toLowerCase()}|${letter.toUpperCase()})`);
    return long + names.map((name) => `${anyCase(name)}(?:${slash}+|$)`).join('');
  }

  #step(step: Step): string {
    const loose = this.style.looseStars && step.pieces.some(({ kind }) => kind === 'star');
    if (loose && step.span === 'any') return '[^]*';
    const guarded = literalOf(step) === undefined && step.span === 'one' && !loose;
    return (guarded ? this.#admit(true) : '') + this.#pieces(step.pieces, step.span, true, true);
  }

  /** The condition on a segment for magic to match it. */
  #admit(dot: boolean): string {
    return dot ? `(?!\\.{0,2}(?!${this.#char}))` : '(?!\\.)';
  }

  /** `first` says that the pieces may start their segment, and `top` that they are not inside a group. */
  #pieces(pieces: Piece[], span: Span, first: boolean, top: boolean): string {
    const lastLoose = pieces.findLastIndex(({ kind }) => kind !== 'text' && kind !== 'char');
    const parts = pieces.map((piece, index) => {
      const source = this.#piece(piece, index === 0 ? span : 'one', first, top && index < lastLoose);
      first &&= piece.kind === 'group' || (piece.kind === 'variable' && !!piece.constraint);
      return source;
    });
    return parts.join('');
  }

  /** `contested` says that a later piece in the segment could take what this one leaves. */
  #piece(piece: Piece, span: Span, first: boolean, contested: boolean): string {
    const char = this.#char;
    const noDot = first && !this.settings.dot ? `(?!(?<!${char})\\.)` : '';
    switch (piece.kind) {
      case 'text':
        return this.settings.windows && piece.text.includes('\\') ? '(?!)' : textToRegExp(piece.text);
      case 'char':
        // Not a positive lookahead: in a + loop, the V8 of Node 20 miscounts what that takes, and misses matches.
        return noDot + (piece.source === '?' ? char : `(?!${this.#slash})${this.#class(piece.source)}`);
      case 'star':
        if (span === 'any') return this.#spanned(span, () => `${char}+`, this.settings.dot);
        return this.style.looseStars ? '[^]*' : `${noDot}${char}*`;
      case 'group':
        return this.#group(piece, first, contested);
      case 'variable': {
        const { constraint } = piece;
        const one = (): string => (constraint ? this.#group(constraint, first, contested) : `${noDot}${char}+`);
        const dot = this.settings.dot || (!!constraint && span === 'optional');
        return this.#variable(piece, () => (span === 'one' ? one() : this.#spanned(span, one, dot)));
      }
    }
  }

  #spanned(span: Span, one: () => string, dot: boolean): string {
    const name = (): string => this.#admit(dot) + one();
    if (span === 'optional') return `(?:${name()})?`;
    const names = `${name()}(?:${this.#slash}+${name()})*`;
    return span === 'any' ? `(?:${names})?` : names;
  }

  #variable({ name, variable }: Piece & { kind: 'variable' }, shape: () => string): string {
    const twin = this.#bound.get(name);
    if (twin !== undefined) return this.#within(shape, () => `\\${twin}`, true);
    if (/^\d/.test(name)) {
      throw new PatternError(
        'A RegExp group cannot have a number for a name.',
        this.tree.source,
        variable.start,
        `Write :v${name}`,
      );
    }
    const shared = this.#shared.get(name);
    if (shared) {
      shared.positions += `\\${++this.#groups}`;
      shared.values += `\\${this.#groups + 1}`;
    }
    this.#bound.set(name, ++this.#groups);

    const narrowing = this.where.get(name);
    if (narrowing && !narrowing.values) {
      throw new OptionError(`A RegExp cannot hold the condition in where.${name}. Give strings, or use compile.`);
    }
    const listed = narrowing?.values?.map((value) => value.split('/').map(textToRegExp).join(`${this.#slash}+`));
    const body = listed
      ? this.#within(shape, () => listed.join('|') || (listed.length > 0 ? '' : '(?!)'), true)
      : shape();
    return shared ? `(?=([^]*))(${body})` : `(?<${name}>${body})`;
  }

  #group({ type, alternatives }: Group, first: boolean, contested: boolean): string {
    const char = this.#char;
    const choice = (dotRule: boolean): string =>
      alternatives.map((pieces) => this.#pieces(pieces, 'one', dotRule, false)).join('|');
    if (type === '!') {
      const run = first && !this.settings.dot ? `(?:(?!(?<!${char})\\.)${char}+)?` : `${char}*`;
      return this.#within(
        () => run,
        () => choice(false),
        false,
      );
    }
    const plain = (): string => `(?:${choice(first)})${type === '@' ? '' : type}`;
    // A RegExp takes the first alternative that fits, where the matcher takes the longest.
    return contested ? this.#within(() => `${char}*`, plain, true) : plain();
  }

  /** Takes the longest stretch that `shape` matches and that `test` matches in full too, or does not. */
  #within(shape: () => string, test: () => string, wanted: boolean): string {
    const start = ++this.#groups;
    const taken = shape();
    const end = ++this.#groups;
    return `(?=([^]*))${taken}(?=([^]*))(?<=(?${wanted ? '=' : '!'}(?:${test()})\\${end}$)(?=\\${start}$)[^]*?)`;
  }

  #class(source: string): string {
    const translated = classToRegExp(source);
    if (translated) return translated;
    const index = Math.max(0, this.tree.source.indexOf(source));
    throw new PatternError(
      'This class has no valid range.',
      this.tree.source,
      index,
      'Write each range from low to high.',
    );
  }
}
