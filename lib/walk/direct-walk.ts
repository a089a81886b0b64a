// The shortcut for ordinary searches. It lists what glob lists for the same route, without glob's tree of Path
// objects. Each folder is visited once, with all the globs that reach it, so each path is reported once.

import type { Dirent } from 'node:fs';
import { GLOBSTAR, Minimatch } from 'minimatch';
import type { ParseReturnFiltered } from 'minimatch';
import { isRecord } from '../pattern/arguments.js';
import { isMissing } from './disk.js';
import type { Disk } from './disk.js';
import type { FindOptions } from './options.js';
import type { Route } from './routes.js';
import { parentOf } from './visitor.js';
import type { Kind, Visitor, Walk } from './visitor.js';

/** A place in a glob: one compiled segment, and those after it. */
interface Cursor {
  part: ParseReturnFiltered;
  next: Cursor | undefined;
  /** As in bash, a globstar passes through one link to reach what follows it, unless it starts the pattern. */
  passesLink: boolean;
}

/** A folder to list for its cursors, or with none, a path to look up. */
interface Job {
  path: string;
  cursors: Cursor[] | undefined;
}

type Outcome = { value: Dirent[] | Kind | undefined } | { error: unknown };

/** Whether the direct walk serves these options. The others need Path objects, or glob's ways with links and case. */
export function canWalkDirectly(options: FindOptions): boolean {
  const { follow, maxDepth, nocase, normalize, platform, realpath, scurry, stat, withFileTypes } = options;
  const needsGlob = follow || nocase || normalize || platform || realpath || scurry || stat || withFileTypes;
  return !needsGlob && maxDepth === undefined && !isRecord(options.ignore) && process.platform !== 'win32';
}

export class DirectWalk implements Walk {
  readonly #jobs: Job[] = [];

  constructor(
    { start, globs }: Route,
    private readonly dot: boolean,
    private readonly disk: Disk,
    private readonly visitor: Visitor,
  ) {
    const options = { dot, nobrace: true, nocomment: true, nonegate: true };
    const cursors = globs.flatMap((glob) => new Minimatch(glob, options).set).map((parts) => toCursor(parts, start));
    if (globs.includes('')) this.#jobs.push({ path: '', cursors: undefined });
    if (cursors.length > 0) this.#enter('', cursors);
  }

  *runSync(): Generator<void> {
    for (let job; (job = this.#jobs.pop());) {
      const path = this.visitor.folder + job.path;
      let outcome: Outcome;
      try {
        outcome = { value: job.cursors ? this.disk.listSync(path) : this.disk.lookUpSync(path) };
      } catch (error) {
        outcome = { error };
      }
      this.#finish(job, outcome);
      yield;
    }
  }

  async *run(width: number): AsyncGenerator<void> {
    const arrived: [Job, Outcome][] = [];
    let running = 0;
    let wake: () => unknown = () => {};
    const start = (job: Job): void => {
      const done = (error: unknown, value?: Dirent[] | Kind): void => {
        // The wait ends after the callbacks of all reads that are ready, which costs less than a turn for each.
        if (arrived.push([job, error ? { error } : { value }]) === 1) wake();
      };
      running++;
      if (job.cursors) this.disk.list(this.visitor.folder + job.path, done);
      else this.disk.lookUp(this.visitor.folder + job.path, done);
    };
    for (;;) {
      for (let job; running < width && (job = this.#jobs.pop());) start(job);
      if (running === 0) return;
      if (arrived.length === 0) await new Promise((resolve) => (wake = () => setImmediate(resolve)));
      running -= arrived.length;
      for (const [job, outcome] of arrived.splice(0)) this.#finish(job, outcome);
      yield;
    }
  }

  #finish({ path, cursors }: Job, outcome: Outcome): void {
    const before = this.#jobs.length;
    if ('error' in outcome && !isMissing(outcome.error, this.visitor.folder + path)) {
      this.visitor.failed(cursors ? path : parentOf(path), outcome.error);
      // A folder that cannot be listed may still be passed through.
      if (cursors) this.#enter(path, cursors.filter(isLiteral));
    } else if ('error' in outcome || !outcome.value) {
      this.visitor.missed(path);
    } else if (cursors) {
      // join gives one flat string. With +, each path in the folder would be put together from all its parts again.
      const prefix = path === '' ? '' : [path, '/'].join('');
      for (const entry of outcome.value as Dirent[]) this.#meet(prefix, entry, cursors);
    } else {
      this.visitor.found(path, outcome.value as Kind);
    }
    // The stack gives these back in the order of the listing, so the results are close to sorted.
    for (const job of this.#jobs.splice(before).reverse()) this.#jobs.push(job);
  }

  /** Queues a listing of the folder. Where every cursor has a literal name, it jumps to those names instead. */
  #enter(path: string, cursors: Cursor[]): void {
    const folders = [{ path, cursors }];
    for (const folder of folders) {
      if (!this.visitor.enters(folder.path)) continue;
      if (!folder.cursors.every(isLiteral)) {
        this.#jobs.push(folder);
        continue;
      }
      const groups = new Map<string, { ends: boolean; below: Cursor[] }>();
      for (const { part, next } of folder.cursors) {
        const group = groups.get(part as string) ?? { ends: false, below: [] };
        groups.set(part as string, group);
        if (next) group.below.push(next);
        else group.ends = true;
      }
      for (const [name, { ends, below }] of groups) {
        const child = folder.path === '' ? name : `${folder.path}/${name}`;
        if (ends) this.#jobs.push({ path: child, cursors: undefined });
        if (below.length > 0) folders.push({ path: child, cursors: below });
      }
    }
  }

  #meet(prefix: string, entry: Dirent, cursors: Cursor[]): void {
    const { name } = entry;
    const link = entry.isSymbolicLink();
    const opens = link || entry.isDirectory();
    let matches = false;
    let below: Cursor[] | undefined;
    for (let cursor of cursors) {
      if (cursor.part === GLOBSTAR) {
        if (this.dot || !name.startsWith('.')) {
          matches ||= !cursor.next;
          if (opens && !link) below = add(below, cursor);
          else if (link && cursor.next && cursor.passesLink) below = add(below, cursor.next);
        }
        if (!cursor.next) continue;
        cursor = cursor.next;
      }
      const { part, next } = cursor;
      if (next && !opens) continue;
      if (typeof part === 'object' ? !part.testUnchecked(name) : part !== name) continue;
      if (next) below = add(below, next);
      else matches = true;
    }
    if (!matches && !below) return;
    const path = prefix + name;
    if (matches) this.visitor.found(path, entry);
    if (below) this.#enter(path, below);
  }
}

function toCursor(parts: ParseReturnFiltered[], start: string): Cursor {
  const link = (next: Cursor | undefined, part: ParseReturnFiltered, index: number): Cursor => {
    return { part, next, passesLink: index > 0 || start !== '' };
  };
  return parts.reduceRight<Cursor | undefined>(link, undefined) as Cursor;
}

function isLiteral({ part }: Cursor): boolean {
  return typeof part === 'string';
}

function add(cursors: Cursor[] | undefined, cursor: Cursor): Cursor[] {
  if (!cursors) return [cursor];
  if (!cursors.includes(cursor)) cursors.push(cursor);
  return cursors;
}
