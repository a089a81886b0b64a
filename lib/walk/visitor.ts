import type { Path } from 'glob';

/** The part of a Dirent, a Stats or a Path that a search needs. */
export interface Kind {
  isDirectory(): boolean;
  isSymbolicLink(): boolean;
}

/** How a walk reports to the search. Every path is relative to the start of the walk. */
export interface Visitor {
  /** The absolute path of the start, with a slash at its end. */
  folder: string;
  /** With `false`, `found` never looks at the kind, so a cheaper lookup will do. */
  needsKind: boolean;
  found(path: string, kind: Kind, entry?: Path): void;
  /** Whether anything below the folder is wanted. */
  enters(folder: string): boolean;
  /** A read in the folder has failed. This throws if the search cannot go on. */
  failed(folder: string, error: unknown): void;
  /** A listing or a lookup found nothing at the path. This throws if that is because its name was misread. */
  missed(path: string): void;
}

/** One walk from one start. Its generators pause after each piece of work, and read nothing more once they are left. */
export interface Walk {
  runSync(): Generator<void>;
  /** `width` is the most reads that it may have under way. */
  run(width: number): AsyncGenerator<void>;
}
