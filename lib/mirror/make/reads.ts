// What one try of a transform says that it has read: files, and other outputs.

import type { Dirent } from 'node:fs';
import { runAtOnce } from '../../disk/pace.js';
import { absolutePath, foldersAbove } from '../../disk/paths.js';
import { mayStat, TICK_MS } from '../../disk/stat.js';
import type { Stat } from '../../disk/stat.js';
import { hashOfFile } from '../../state/saved.js';
import type { BuildState } from '../known/outputs.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Inputs, OutputDependency } from '../record/entry.js';
import { inputsBelow, stampOfInput } from '../rules/depends.js';

/** The start of a stamp or an answer that fits nothing, so that the output is made once more. */
const RACY = '?';

export class Reads {
  readonly #files = new Map<string, string>();
  readonly #questions = new Map<string, OutputDependency>();
  readonly #lastStamps: Map<string, string>;
  readonly #startedAt = Date.now();

  /** `last` is what the try before went by. */
  constructor(
    private readonly want: WantedOutput,
    private readonly last: Inputs | undefined,
    private readonly build: BuildState,
  ) {
    this.#lastStamps = new Map(last?.files);
  }

  get inputs(): Pick<Inputs, 'files' | 'questions'> {
    return {
      files: this.#files.size > 0 ? [...this.#files] : undefined,
      questions: this.#questions.size > 0 ? [...this.#questions.values()] : undefined,
    };
  }

  get outputsRead(): OutputDependency[] {
    return [...this.#questions.values()].filter(({ about }) => about === 'file');
  }

  note(question: OutputDependency): void {
    this.#questions.set(keyOf(question), question);
  }

  /** The transform has read what is at this absolute path by now. */
  depend(path: string): void {
    const { call, outputs } = this.build;
    const output = outputs.at(path);
    if (output && output.key !== this.want.key) this.#dependOnOutput(path, output);
    if (!output && !call.isBookkeeping(path)) this.#dependOnFile(path);
  }

  /** A compiler that fails gives no list of its inputs, so those of the try before still count. */
  addThoseOfLastTry(): void {
    for (const [path] of this.last?.files ?? []) this.depend(absolutePath(path));
    for (const question of this.last?.questions ?? [])
      if (!this.#questions.has(keyOf(question)))
        this.note({ ...question, answer: this.build.outputs.answerTo(question) });
  }

  /** Unless the transform has waited for it, an output that was written meanwhile may have been read before that. */
  #dependOnOutput(path: string, { key }: WantedOutput): void {
    const { outputs } = this.build;
    const hasWaited = [...this.#questions.values()].some(
      (question) => question.about === 'source' && outputs.subjectOf(question)?.key === key,
    );
    const isSure = hasWaited || (outputs.latestOf(key)?.time ?? 0) <= this.#startedAt;
    this.note({ about: 'file', path, answer: isSure ? outputs.answerTo({ about: 'file', path }) : RACY });
  }

  #dependOnFile(path: string): void {
    if (this.#note(path) !== 'folder') return;
    const counts = (inner: string, entry: Dirent): boolean => {
      const isLinkToFolder = entry.isSymbolicLink() && mayStat(inner, true)?.kind === 'folder';
      return !isLinkToFolder && !this.build.outputs.isOwn(inner);
    };
    for (const [inner] of inputsBelow(path, counts)) this.#note(inner);
  }

  /** It gives the kind of what is there, if that is news. */
  #note(path: string): Stat['kind'] | undefined {
    if (this.#files.has(path) || path === this.want.step.origin) return undefined;
    const stat = mayStat(path, true);
    // With the dot, a watch enters the folder itself.
    const input = stat?.kind === 'folder' ? `${path}/.` : path;
    this.#files.set(input, stat ? this.#stampOf(input, stat) : this.#stampOfMissing(input));
    return stat?.kind;
  }

  /** A file that has changed since the try began may no longer be what was read. */
  #stampOf(path: string, stat: Stat): string {
    const stamp = stampOfInput(path);
    if (stat.kind === 'special' || !this.#hasChanged(stat)) return stamp;
    const racy = RACY + (stat.kind === 'folder' ? stamp : runAtOnce(hashOfFile(path)));
    // A transform that writes the file itself ends at the same content each time, and must come to rest.
    return this.#lastStamps.get(path) === racy ? stamp : racy;
  }

  /** It may have been there when it was read, if its folder has changed since the try began. */
  #stampOfMissing(path: string): string {
    const before = this.#lastStamps.get(path);
    if (before === '' || before === RACY) return '';
    const folder = [...foldersAbove(path)].map((above) => mayStat(above, true)).find(Boolean);
    return folder && this.#hasChanged(folder) ? RACY : '';
  }

  /** A time in the future is that of another clock, and says nothing. */
  #hasChanged({ changed }: Stat): boolean {
    return changed > this.#startedAt - TICK_MS / 2 && changed < Date.now() + TICK_MS;
  }
}

function keyOf({ about, path }: OutputDependency): string {
  return `${about} ${path}`;
}
