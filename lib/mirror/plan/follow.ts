// Under `watch`: notices when the code or the project changes, before anything is made with the old ones.

import { folderOf } from '../../disk/paths.js';
import { realPathOf } from '../../disk/stat.js';
import { quote } from '../../messages.js';
import type { Events } from '../../watch/events.js';
import type { BuildState } from '../known/outputs.js';
import { pathOfInput } from '../recipe/input.js';
import { changesBetween, isRacy } from '../recipe/project.js';
import type { Checksums } from '../recipe/project.js';
import { moved } from '../record/entry.js';
import type { Rule } from '../rules/rule.js';

/** Ends a watch whose config must be loaded afresh. With `isRacy`, the file has changed while that was loading. */
export class Reload extends Error {
  constructor(
    readonly path: string,
    readonly isRacy: boolean,
    /** The files that `depends` names in full. */
    readonly named: string[],
  ) {
    super(`${quote(pathOfInput(path))} has changed.`);
  }
}

export class Follower {
  /** The files that `depends` names in full. The code may well have read them as it was loaded. */
  readonly #named: string[];
  readonly #namedAtStart: Checksums;
  readonly #outdated = new Set<Rule>();
  /** The files that the config was loaded from, until they have been checked for a race. */
  readonly #unchecked: string[];

  constructor(
    private readonly build: BuildState,
    private readonly events: Events,
  ) {
    const { rules, project, config } = build.call;
    this.#named = rules
      .filter(({ recipe }) => !!config || recipe.isInMemory)
      .flatMap(({ depends }) => depends?.named ?? []);
    this.#namedAtStart = project.checksumsOf(this.#named);
    this.#unchecked = config ? [...project.atStart.keys(), ...this.#named] : [];
  }

  /** Call it in each pass. It returns the rules whose recipe has changed, or ends the call with `Reload`. */
  look(): Rule[] {
    const { rules, project, config } = this.build.call;
    const now = !!config || rules.some(({ recipe }) => recipe.followsProject) ? project.now() : undefined;
    for (const folder of now ? project.foldersOf(now) : []) this.events.enter(folder);
    const ofProject = now ? changesBetween(project.atStart, now).find((path) => this.#isInput(path)) : undefined;
    const named = changesBetween(this.#namedAtStart, project.checksumsOf(this.#named)).find((path) =>
      this.#isInput(path),
    );
    if (config) this.#reloadIfChanged(ofProject ?? named);
    else this.#warnOf(ofProject, named);
    return rules.filter(({ program, recipe }) => {
      if (!now || !program || !recipe.followsProject) return false;
      const before = recipe.stamp;
      for (const path of recipe.refresh(now)) this.events.enter(folderOf(path));
      return recipe.stamp !== before;
    });
  }

  /** For an input that has changed, and that a compiler has taken from its cache. Only a new process has none. */
  reloadFor(input: string): void {
    this.build.call.fail(new Reload(input, false, this.#named));
  }

  #reloadIfChanged(changed: string | undefined): void {
    const { call } = this.build;
    const loaded = this.#unchecked.splice(0);
    const path = changed ?? loaded.find((one) => isRacy(one) && this.#isInput(one));
    if (path === undefined) return;
    if (changed === undefined && !call.config?.reloadsIfRacy) {
      const message = `${quote(path)} changes each time that the config is loaded, so this watch may have an earlier text of it. Start it again.`;
      return call.options.onWarning?.({ code: 'WARN_STATE', message });
    }
    call.fail(new Reload(path, changed === undefined, this.#named));
    call.throwIfFailed();
  }

  /** A library call cannot load its code again. */
  #warnOf(ofProject: string | undefined, named: string | undefined): void {
    const { rules, options } = this.build.call;
    for (const rule of rules) {
      const path = named ?? (rule.recipe.followsProject ? ofProject : undefined);
      if (path === undefined || !rule.recipe.isInMemory || this.#outdated.has(rule)) continue;
      this.#outdated.add(rule);
      rule.recipe.markOutdated();
      const message =
        `${quote(path)} has changed, and this watch still runs the code that it started with. Start it again. ` +
        'With a config file, named-glob mirror --watch does that by itself.';
      options.onWarning?.({ code: 'WARN_STATE', message });
    }
  }

  #isInput(path: string): boolean {
    const { call, outputs } = this.build;
    return !call.rules.some(({ cwd }) => outputs.isOwn(moved(pathOfInput(path), realPathOf(cwd), cwd)));
  }
}
