import type { Path } from 'glob';

/** The part of a Dirent, a Stats or a Path that a search needs. */
export interface Kind {
  isDirectory(): boolean;
  isSymbolicLink(): boolean;
}

/** How a walk reports to the search. Every path is relative to the start of the route. */
export interface Visitor {
  /** The absolute path of the start, with a separator at its end. */
  folder: string;
  found(path: string, kind: Kind, entry?: Path): void;
  /** Whether anything below the folder is wanted. */
  enters(folder: string): boolean;
  /** A read in the folder has failed. This throws if the search cannot go on. */
  failed(folder: string, error: unknown): void;
  /** A listing or a lookup found nothing at the path. This throws if that is because its name was misread. */
  missed(path: string): void;
}

/** One walk of one route. Its generators pause after each piece of work, and read nothing more once they are left. */
export interface Walk {
  runSync(): Generator<void>;
  /** `width` is the most reads that it may have under way. */
  run(width: number): AsyncGenerator<void>;
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}
