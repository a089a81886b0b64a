import type { Where } from '../../match/where.js';
import type { Settings } from '../../options.js';

/** What a RegExp is written for. */
export interface Request {
  /** The pattern, for messages. */
  source: string;
  settings: Settings;
  where: Where;
  /** The RegExp must match the whole path. */
  anchored: boolean;
  /** `*` crosses slashes and matches a leading dot. */
  looseStars: boolean;
  /** The RegExp is for one segment, with no slash before or after it. */
  bare: boolean;
}

/** For a name that several alternatives have: references to its groups. Those of the other alternatives are empty. */
interface SharedName {
  values: string;
  /** These hold the rest of the path from where the value starts. */
  positions: string;
  /** These hold one character if their alternative is the one that matched. */
  markers: string;
}

/** The state of one RegExp. Groups are numbered as they are written, so its text must be built from left to right. */
export class Output {
  readonly slash: string;
  readonly char: string;
  readonly shared = new Map<string, SharedName>();
  /** The group of each variable in the current alternative. */
  readonly groupOfName = new Map<string, number>();
  #groups = 0;

  constructor(readonly request: Request) {
    this.slash = request.settings.windows ? '[\\\\\\/]' : '\\/';
    this.char = request.settings.windows ? '[^\\\\\\/]' : '[^\\/]';
  }

  /** The number of the group that is written next. */
  nextGroup(): number {
    return ++this.#groups;
  }

  /**
   * Takes the longest stretch that `shape` matches and that `test` matches in full too, or does not.
   * A position is remembered by capturing the rest of the path, which has that length nowhere else.
   */
  stretch(shape: () => string, test: () => string, wanted: boolean): string {
    const start = this.nextGroup();
    const taken = shape();
    const end = this.nextGroup();
    const lookBack = `(?<=(?${wanted ? '=' : '!'}(?:${test()})\\${end}$)(?=\\${start}$)[^]*?)`;
    return `(?=([^]*))${taken}(?=([^]*))${lookBack}`;
  }
}
