import { Minimatch } from 'minimatch';
import { withinLimits } from '../limits.js';
import type { Settings } from '../options.js';
import { printParts } from '../syntax/print.js';
import type { Part } from '../syntax/tree.js';

/** Tests a stretch of one segment. `hidden` says that the stretch starts a name that has a leading dot. */
export type GlobTest = (text: string, hidden: boolean) => boolean;

// minimatch treats an empty name, `.` and `..` apart, but as stretches of a longer name they are ordinary.
// The same ending on the glob and on the text keeps them so. Its dot lets minimatch judge an empty stretch
// at the start of a dot file, where `*` may not even match nothing.
const ENDING = '.x';

/** Hands the classes, extglobs and constraints of a pattern to minimatch, each once. */
export class GlobTests {
  readonly #byGlob = new Map<string, GlobTest>();
  readonly #byPart = new Map<Part, GlobTest>();

  constructor(private readonly settings: Settings) {}

  of(part: Part): GlobTest {
    let test = this.#byPart.get(part);
    if (!test) this.#byPart.set(part, (test = this.#ofGlob(printParts([part]))));
    return test;
  }

  #ofGlob(glob: string): GlobTest {
    let test = this.#byGlob.get(glob);
    if (!test) {
      const loose = this.#compile(glob, true);
      let strict = this.settings.dot ? loose : undefined;
      test = (text, hidden) => (hidden ? (strict ??= this.#compile(glob, false)) : loose)(text + ENDING);
      this.#byGlob.set(glob, test);
    }
    return test;
  }

  #compile(glob: string, dot: boolean): (name: string) => boolean {
    const { nocase, normalize } = this.settings;
    const plain = { nobrace: true, nonegate: true, nocomment: true, platform: 'linux' } as const;
    const compiled = withinLimits(() => new Minimatch(glob + ENDING, { dot, nocase, normalize, ...plain })).set[0]?.[0];
    if (typeof compiled === 'object') return (name) => withinLimits(() => compiled.testUnchecked(name));
    return (name) => (normalize ? name.normalize(normalize) : name) === compiled;
  }
}
