// Under a watch with a config: notices when what that has loaded or read changes, before anything is made with the old one.

import { isInside } from '../../disk/paths.js';
import type { Scope } from '../../disk/paths.js';
import { quote } from '../../messages.js';
import {
  compare,
  contentOfInput,
  pathOfInput,
  stampOfInput,
  VARIABLE,
  wholeMarkOf,
  withContent,
} from '../inputs/marks.js';
import { Reads } from '../inputs/reads.js';
import { watchInput } from '../known/changes.js';
import type { BuildState } from '../known/outputs.js';
import type { Call } from '../rules/call.js';

/** Ends a watch whose config must be loaded afresh. With `isRacy`, the input has changed while that was loading. */
export class Reload extends Error {
  constructor(
    input: string,
    readonly isRacy = false,
  ) {
    super(`${quote(pathOfInput(input))} has changed.`);
  }
}

export class Follower {
  readonly #loaded = new Reads();
  #isFirst = true;

  constructor(private readonly build: BuildState) {
    const { call } = build;
    for (const [input, mark] of call.loading.marks)
      if (!input.startsWith(VARIABLE)) this.#loaded.add(input, [], withContent(input, mark));
  }

  /** Call it in each pass. At a change, it ends the call with `Reload`. */
  look(scope: Scope | undefined): void {
    const { call, outputs } = this.build;
    const isFirst = this.#isFirst;
    this.#isFirst = false;
    for (const read of this.#loaded.within(scope, call.loading.ownModules)) {
      const { input, mark } = read;
      watchInput(read, call);
      if (compare(mark, stampOfInput(input), () => contentOfInput(input)) !== 'changed') continue;
      if (outputs.isOutputOrFolder(call.spelled(pathOfInput(input)))) continue;
      if (isFirst && !call.config?.reloadsIfRacy) {
        const message = `${quote(pathOfInput(input))} changes each time that the config is loaded, so this watch may have an earlier text of it. Start it again.`;
        call.options.onWarning?.({ code: 'WARN_STATE', message });
        read.mark = wholeMarkOf(input);
        continue;
      }
      call.fail(new Reload(input, isFirst));
      call.throwIfFailed();
    }
  }
}

/** For an input that has changed, and that a cache may still hold. Only a new process has none, so a watch starts one. */
export function errorOfCache(input: string, call: Call): Error {
  if (call.config && call.events) call.fail(new Reload(input));
  const isOutput = input === call.manifest || call.folders.some((folder) => isInside(input, folder));
  const fix = isOutput
    ? 'Run it again. So that one run is enough, await build.outputOf for its source first, or read it with no cache.'
    : 'Start a new process. With a config file, named-glob mirror --watch does that by itself.';
  return new Error(
    `${quote(pathOfInput(input))} has changed, but no transform has read it again, so a cache of this process may hold the old one. ${fix}`,
  );
}
