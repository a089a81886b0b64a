import { Minimatch } from 'minimatch';
import { withinLimits } from '../limits.js';
import type { Settings } from '../options.js';

/** Tests a stretch of one segment. `hidden` says that the stretch starts a name that has a leading dot. */
export type FragmentTest = (text: string, hidden: boolean) => boolean;

// minimatch treats an empty name, `.` and `..` apart, but as stretches of a longer name they are ordinary.
// The same ending on the glob and on the text keeps them so. Its dot lets minimatch judge an empty stretch
// at the start of a dot file, where `*` may not even match nothing.
const ENDING = '.x';

/** Hands the glob fragments of a pattern to minimatch, each once. */
export class Fragments {
  readonly #tests = new Map<string, FragmentTest>();

  constructor(private readonly settings: Settings) {}

  get(glob: string): FragmentTest {
    let test = this.#tests.get(glob);
    if (!test) {
      const loose = this.#compile(glob, true);
      let strict = this.settings.dot ? loose : undefined;
      test = (text, hidden) => (hidden ? (strict ??= this.#compile(glob, false)) : loose)(text + ENDING);
      this.#tests.set(glob, test);
    }
    return test;
  }

  #compile(glob: string, dot: boolean): (name: string) => boolean {
    const { nocase, normalize } = this.settings;
    const options = {
      dot,
      nocase,
      normalize,
      nobrace: true,
      nonegate: true,
      nocomment: true,
      platform: 'linux',
    } as const;
    const compiled = withinLimits(() => new Minimatch(glob + ENDING, options)).set[0]?.[0];
    if (typeof compiled === 'object') return (name) => withinLimits(() => compiled.testUnchecked(name));
    return (name) => (normalize ? name.normalize(normalize) : name) === compiled;
  }
}
