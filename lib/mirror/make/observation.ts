// Hears what one try of a transform or a program does, and gives the basis of its output: which shared inputs count.

import { extname } from 'node:path';
import { absolutePath, withSlashes } from '../../disk/paths.js';
import { addTo } from '../../groups.js';
import { observed, unobserved } from '../../observe/listener.js';
import type { Access, Listener } from '../../observe/listener.js';
import { isCalledByOwnCode } from '../../observe/scripts.js';
import { shownPath } from '../../transfer/sources.js';
import type { Build } from '../config.js';
import { countsAsVariable, packageFileOf, UNDER_WAY } from '../inputs/loading.js';
import { ARGUMENTS, COMMIT, inputOf, markBefore, NAMES_IN, pathOfInput, VARIABLE } from '../inputs/marks.js';
import { isFile, MOST_PROJECT_FILES, runsGit } from '../inputs/project.js';
import type { Read } from '../inputs/reads.js';
import type { BuildState } from '../known/outputs.js';
import type { SharedInputs } from '../known/shared-inputs.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Basis } from '../record/entry.js';
import { TAGS } from '../rules/recipe.js';
import type { Rule } from '../rules/rule.js';
import type { OwnInputs } from './own-inputs.js';

export class Observation implements Listener {
  usesAddon = false;
  readonly #shared: SharedInputs;
  readonly #startedAt: number;
  /** Each access with its path as it was given, so that a repeat costs nothing. */
  readonly #heard = new Set<string>();
  readonly #reads = new Set<Read>();
  /** By path: the marks of the times that packages have looked at. */
  readonly #times = new Map<string, string>();
  /** Its code was not seen loading, or its calls cannot be heard. */
  #isBlind: boolean;
  #declares: boolean;
  #isUnseen: boolean;

  constructor(
    private readonly want: WantedOutput,
    private readonly own: OwnInputs,
    private readonly build: BuildState,
  ) {
    const { rule, step } = want;
    const { recipe, program } = rule;
    this.#shared = build.outputs.shared as SharedInputs;
    this.#isBlind = (recipe.isInMemory && !build.call.seesAll) || recipe.runsScript;
    this.#declares = rule.options.depends !== undefined;
    this.#isUnseen = !!program || this.#isBlind;
    const mayNeedProject = this.#isBlind || (!this.#declares && (this.#isUnseen || this.#shared.isUnseen));
    if (recipe.hasBasis && mayNeedProject) this.#useProject();
    this.#startedAt = this.#shared.beginTry(rule);
    // The files that the line names only once it has the values of this output.
    const filled = program
      ?.argumentsFor({ ...step.pair.params, from: '', to: '' })
      .filter((one) => !program.line.includes(one));
    for (const path of recipe.hasBasis && filled ? recipe.filesIn(filled).filter(isFile) : []) own.depend(path);
  }

  /** Runs a transform. What the mirror does for it, in the methods of `build`, is not the transform's reading. */
  run<T>(transform: (build: Build) => T, build: Build): T {
    UNDER_WAY.add(this);
    const depend: Build['depend'] = (...files) => {
      this.#declares = true;
      unobserved(() => build.depend(...files));
    };
    const outputOf: Build['outputOf'] = (source) => unobserved(() => build.outputOf(source));
    const work = (): T => transform({ ...build, depend, outputOf });
    return this.build.call.isObserving ? observed(this, work) : work();
  }

  onAccess(given: string, access: Access): void {
    if (!UNDER_WAY.has(this)) return UNDER_WAY.forEach((other) => other.onAccess(given, access));
    const isTimeOfPackage = access === 'time' && !isCalledByOwnCode();
    const key = `${isTimeOfPackage} ${access}${given}`;
    if (this.#heard.has(key)) return;
    this.#heard.add(key);
    const { call, outputs } = this.build;
    if (!this.#shared.counts(withSlashes(given))) return;
    const path = call.spelled(withSlashes(given));
    if (access === 'write') return this.#shared.noteWritten(path);
    if (path === call.manifest) return this.#readOutput(path, access);
    if (call.isBookkeeping(path)) return;
    if (outputs.isOwn(path)) return this.#readOutput(path, access);
    if (outputs.isFolderOfOutputs(path))
      return access === 'names' ? this.#readOutput(path + NAMES_IN, access) : undefined;
    if (isTimeOfPackage) return void this.#times.set(path, markBefore(inputOf(path, access)));
    this.#read(inputOf(path, access), access);
    if (access === 'load') for (const file of packageFileOf(path)) this.#read(file, 'module');
  }

  onVariable(name: string): void {
    if (!UNDER_WAY.has(this)) return UNDER_WAY.forEach((other) => other.onVariable(name));
    if (this.#heard.has(VARIABLE + name) || !countsAsVariable(name)) return;
    this.#heard.add(VARIABLE + name);
    this.#read(VARIABLE + name, 'content');
  }

  onArguments(): void {
    if (!UNDER_WAY.has(this)) return UNDER_WAY.forEach((other) => other.onArguments());
    if (isCalledByOwnCode()) this.#read(ARGUMENTS, 'content');
  }

  onUnseen(line?: string[], isAddon = false): void {
    if (!UNDER_WAY.has(this)) return UNDER_WAY.forEach((other) => other.onUnseen(line, isAddon));
    const { recipe } = this.want.rule;
    this.#isUnseen = true;
    this.usesAddon ||= isAddon;
    if (runsGit(line)) this.#read(absolutePath('') + COMMIT, 'content');
    this.#isBlind ||= !!line && recipe.isScript(line);
    if (recipe.hasBasis && (this.#isBlind || !this.#declares)) this.#useProject();
  }

  /** Whether its output can only have changed by what it was seen to read, and that is not its source. */
  get goesByNameAlone(): boolean {
    const source = this.#shared.own.byInput.get(this.want.step.origin);
    return !this.#declares && !this.#isUnseen && !(source && this.#reads.has(source));
  }

  /** Call it when the try is over, however that was. */
  end(): Basis | undefined {
    const shared = this.#shared;
    const { rule, step } = this.want;
    UNDER_WAY.delete(this);
    const audience = [`for ${rule.tag}`, `ending ${extname(shownPath(step.destination))}`];
    for (const path of this.own.named) shared.declared.add(path);
    // Caches go by the time of a file, which each checkout changes. Where the content counts, that speaks for it.
    for (const [path, mark] of this.#times) {
      if (path === step.origin || this.own.has(path) || shared.own.byInput.get(path)?.tags.includes(TAGS.all)) continue;
      shared.own.add(inputOf(path, 'time'), [], mark);
      this.#read(inputOf(path, 'time'), 'time');
    }
    for (const read of this.#reads) {
      shared.lookAt(read);
      const path = pathOfInput(read.input);
      const isDeclared = shared.declared.has(path) || this.own.has(path) || !!rule.depends?.has(path);
      if (!isDeclared || read.input === inputOf(path, 'time'))
        shared.own.add(read.input, [`of ${rule.tag}`, audience[1] as string]);
      else if (!read.isWritten && this.#declares) this.own.depend(path);
    }
    for (const input of shared.outputsRead.get(rule) ?? []) this.#dependOnOutput(input);
    shared.changes.endTry();
    return rule.recipe.hasBasis ? this.#basis([`of ${rule.tag}`, ...audience]) : undefined;
  }

  /** The table of docs/mirror.md. `audience` has the tags of its rule and of its ending. */
  #basis(audience: string[]): Basis {
    const shared = this.#shared;
    const { rule } = this.want;
    const { isInMemory } = rule.recipe;
    const [declares, isBlind] = [this.#declares, this.#isBlind];
    const isUnseen = this.#isUnseen || (isInMemory && !declares && shared.isUnseen);
    const tags = [TAGS.base, ...(declares ? audience : [TAGS.all, `for ${rule.tag}`])];
    let files: Basis['files'];
    if (isUnseen && !declares) files = 'all';
    else if (isBlind) files = 'others';
    else if (isUnseen) tags.push(TAGS.settings);
    if (files) tags.push(TAGS.environment);
    if (isInMemory && !this.build.call.seesAll) tags.push(TAGS.arguments);
    const isTooLarge = !!files && !this.#useProject();
    if (isTooLarge) warnOfSize(rule);
    if (files === 'all' && isInMemory) shared.spreadUnseen();
    const isProvisional = isTooLarge || (isInMemory && shared.isWarm(rule)) || undefined;
    const at = this.#startedAt;
    return {
      reads: shared.own.id,
      project: shared.project.id,
      at,
      tags,
      files: isTooLarge ? undefined : files,
      isProvisional,
    };
  }

  /** Call it before a tool may read the project. It says whether that is small enough. */
  #useProject(): boolean {
    return !!this.#shared.project.use(this.build.records.of(this.want.rule));
  }

  #read(input: string, access: Access): void {
    this.#reads.add(this.#shared.noteRead(input, access, [TAGS.all, `by ${this.want.rule.tag}`]));
  }

  /** The later tries of the rule may have it from a cache, unless it is one of their own. */
  #readOutput(input: string, access: Access): void {
    const { rule } = this.want;
    this.#dependOnOutput(input);
    if (this.build.outputs.at(input)?.rule === rule) return;
    addTo(this.#shared.outputsRead, rule, input);
    // With this tag alone it counts for no output, but shows if a cache holds it.
    if (['content', 'module', 'load'].includes(access)) this.#shared.noteRead(input, access, [`by ${rule.tag}`]);
  }

  #dependOnOutput(input: string): void {
    if (input.endsWith(NAMES_IN)) this.own.dependOnNames(pathOfInput(input));
    else this.own.depend(input);
  }
}

function warnOfSize({ options, isListed, index }: Rule): void {
  const message =
    `What ${isListed ? `rule ${index + 1}` : 'this mirror'} reads cannot be seen, and the project has over ` +
    `${MOST_PROJECT_FILES.toLocaleString('en')} files, so each run makes its outputs again. ` +
    'To make fewer, name its inputs in depends, in a config file.';
  options.onWarning?.({ code: 'WARN_STATE', message });
}
