import { ValueError } from '../../errors.js';
import { printable, quote } from '../../printable.js';
import { checkRecord, own, toText } from '../arguments.js';
import { checkLimit } from '../limits.js';
import { Fragments } from '../match/fragment.js';
import type { Where } from '../match/where.js';
import type { Settings } from '../options.js';
import { printPieces } from '../syntax/print.js';
import { isGlobstar, isSkippable, literalOf, nameOf, namesOf } from '../syntax/tree.js';
import type { Piece, Row, Span, Step } from '../syntax/tree.js';

/** Builds paths from values, and refuses every value that its variable could not have matched. */
export class Formatter {
  readonly #forms: { row: Row; names: string[] }[];
  readonly #fragments: Fragments;

  constructor(
    rows: readonly Row[],
    private readonly settings: Settings,
    private readonly where: Where,
  ) {
    // The fullest come first, so that no value is left out where an alternative has a place for it.
    this.#forms = rows
      // The globstar that matchBase adds stays empty.
      .map((row) => ({ ...row, steps: row.steps.filter(({ segment }) => segment >= 0) }))
      .filter(canFill)
      .map((row) => ({ row, names: namesOf(row) }))
      .sort((a, b) => b.names.length - a.names.length);
    this.#fragments = new Fragments(settings);
  }

  format(params: unknown): string {
    checkRecord(params, 'params');
    const isMissing = (name: string): boolean => (own(params, name) ?? undefined) === undefined;
    let failure: { error: ValueError; names: number } | undefined;
    for (const { row, names } of this.#forms) {
      if (failure && names.length < failure.names) break;
      if (names.some(isMissing)) continue;
      try {
        return this.#fillRow(row, params);
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        failure ??= { error, names: names.length };
      }
    }
    if (failure) throw failure.error;
    const [missing] = this.#forms.map(({ names }) => names.filter(isMissing)).sort((a, b) => a.length - b.length);
    if (missing) throw new ValueError(`No value for ${missing.map(label).join(', ')}. Give one for each variable.`);
    throw new ValueError(
      'A wildcard has no name, so no value can fill it. Write a variable such as :name in its place.',
    );
  }

  /** Every combination of the values, with the last of `names` changing fastest. */
  expand(lists: unknown, names: readonly string[]): string[] {
    checkRecord(lists, 'values');
    const columns = names.map((name) => {
      const given = own(lists, name);
      return { name, values: Array.isArray(given) ? (given as unknown[]) : [given] };
    });
    if (columns.some(({ values }) => values.length === 0)) return [];
    const count = columns.reduce((product, { values }) => product * values.length, 1);
    checkLimit('paths', count);

    const params = Object.fromEntries(names.map((name): [string, unknown] => [name, undefined]));
    columns.reverse();
    return Array.from({ length: count }, (_, rest) => {
      for (const { name, values } of columns) {
        params[name] = values[rest % values.length];
        rest = Math.floor(rest / values.length);
      }
      return this.format(params);
    });
  }

  #fillRow(row: Row, params: Record<string, unknown>): string {
    const [first, ...rest] = row.steps.map((step) => this.#fillStep(step, params)).filter(Boolean);
    if (first === undefined) return row.root;
    if (this.settings.windows && !row.root && /^[a-z]:/i.test(first) && literalOf(row.steps[0] as Step) !== first) {
      throw new ValueError(`The values would start the path with the drive ${quote(first)}. Leave the drive out.`);
    }
    const body = rest.length > 0 ? [first, rest.join('/')].join(row.firstSlashes) : first;
    return [row.dotSlash ? './' : row.root, body, row.folder ? '/' : ''].join('');
  }

  #fillStep(step: Step, params: Record<string, unknown>): string {
    const literal = literalOf(step);
    if (literal !== undefined) return literal;
    const text = step.pieces
      .map((piece, index) =>
        piece.kind === 'text' ? piece.text : this.#fill(piece, index > 0 ? 'one' : step.span, params),
      )
      .join('');
    if (text === '' && isSkippable(step)) return text;
    if (/(?:^|\/)\.{0,2}(?:\/|$)/.test(text)) {
      const labels = step.pieces.flatMap((piece) => nameOf(piece) ?? []).map(label);
      throw new ValueError(
        `${labels.join(', ')} would build ${quote(text)}, which has an empty, . or .. segment. Use plain names.`,
      );
    }
    return text;
  }

  #fill(piece: Piece, span: Span, params: Record<string, unknown>): string {
    const name = nameOf(piece) as string;
    const many = isGlobstar({ span });
    const given = own(params, name);
    const items = (many && Array.isArray(given) ? (given as unknown[]) : [given]).map((item) =>
      toText(item, label(name)),
    );
    const value = items.join('/');
    const refuse = (problem: string): ValueError =>
      new ValueError(`${label(name)} cannot be ${quote(value)}: ${problem}.`);

    if (value.includes('\0')) throw refuse('no path can hold a NUL character');
    if (this.settings.windows && value.includes('\\')) throw refuse('on Windows a backslash is a separator');
    if (!many && value.includes('/')) throw refuse(`it is one segment. For a value with slashes, write :${name}*`);
    if (Array.isArray(given) && items.some((item) => item === '' || item.includes('/'))) {
      throw refuse('each item of an array must be one segment');
    }
    const skipped = value === '' && isSkippable({ span });
    if (piece.kind === 'variable' && !skipped) {
      const fits = piece.constraint && this.#fragments.get(printPieces([piece]));
      if (fits && !value.split('/').every((part) => fits(part, false))) {
        throw refuse(`it must match (${printable(piece.variable.constraint ?? '')})`);
      }
      if (!fits && (value === '' || value.endsWith('/')))
        throw refuse('it must end in one or more characters of a name');
    }
    if (this.where.get(name)?.accepts(value) === false) throw refuse('the where option rules it out');
    return value;
  }
}

/** Whether text and values are all that the row needs. */
export function canFill(row: Row): boolean {
  return row.steps.every((step) => step.pieces.every((piece) => piece.kind === 'text' || nameOf(piece) !== undefined));
}

/** A variable or a named wildcard, as the pattern has it. */
function label(name: string): string {
  return name.startsWith('*') ? name.replace(/\d+/, '') : `:${name}`;
}
