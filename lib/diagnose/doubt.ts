// A doubt is a pattern that has the usual meaning of a glob, where the files suggest another. A call that writes refuses
// it, and one that only reads gives a notice. Each has one detector, which serves both.

import type { Warn, Warning } from '../errors.js';
import { quote } from '../messages.js';
import type { PathMatch } from '../pattern/list.js';

export interface Doubt {
  /** That of the notice. */
  code: Warning['code'];
  /** The file that shows it. */
  path: string;
  /** The cause, and a way to say each reading. */
  reason: string;
  /** Where that file is a result. Otherwise it is passed over. */
  match?: PathMatch;
}

export type Detector = (match: PathMatch) => Doubt | undefined;

/** The doubts of one kind, which are looked for as they are asked for. `undefined` is a look that has found none. */
export type Doubts = Iterable<Doubt | undefined>;

export function* among(matches: Iterable<PathMatch>, detect: Detector): Doubts {
  for (const match of matches) yield detect(match);
}

export function noticeOf({ code, path, reason }: Doubt): Warning {
  return { code, message: `${quote(path)}: ${reason}` };
}

/** Gives one notice for each kind. */
export function tellOf(kinds: readonly Doubts[], warn: Warn): void {
  for (const doubts of kinds) {
    for (const doubt of doubts) {
      if (!doubt) continue;
      warn(noticeOf(doubt));
      break;
    }
  }
}
