// What the making of one output works with.

import type { BuildState } from '../known/outputs.js';
import type { Job } from './job.js';
import type { Observation } from './observation.js';
import type { OwnInputs } from './own-inputs.js';
import type { TempFiles } from './temp-files.js';

/** A reference in the output with this `key`. It is broken unless something comes to be at `path`, which is where it leads. */
export interface LooseEnd {
  key: string;
  path: string;
  message: string;
}

export interface Workplace {
  build: BuildState;
  tempFiles: TempFiles;
  looseEnds: LooseEnd[];
  job: Job;
  own: OwnInputs;
  observation: Observation | undefined;
  isRetry: boolean;
  /** The absolute path of the output of a source: once that is made, or for a `name`, as soon as it is known. */
  ask(about: 'source' | 'name', source: string): Promise<string | null>;
}
