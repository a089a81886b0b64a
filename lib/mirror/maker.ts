import fs from 'node:fs';
import { ValueError } from '../errors.js';
import { describe } from '../messages.js';
import type { Action } from '../transfer/plan.js';
import type { MirrorOptions } from './options.js';

/** What makes outputs that are more than copies. */
export interface Maker {
  /** All outputs are made again when it changes. */
  key: string;
  /** It must be given an output's own path, since it writes that into the output or names other files after it. */
  needsRealPath: boolean;
  /** Writes the output to a path that is free. */
  make(action: Action, path: string): Promise<void>;
}

export function makerOf({ transform }: MirrorOptions): Maker | undefined {
  if (!transform) return undefined;
  return {
    key: String(transform),
    needsRealPath: false,
    async make({ source, pair, stat }, path) {
      const output: unknown = await transform(await fs.promises.readFile(source), {
        ...pair,
        params: { ...pair.params },
      });
      if (typeof output !== 'string' && !ArrayBuffer.isView(output)) {
        throw new ValueError(`transform must return a string or a Uint8Array, but it returned ${describe(output)}.`);
      }
      await fs.promises.writeFile(path, output as Uint8Array, { flag: 'wx', mode: modeFor(stat) });
    },
  };
}

/** An output is no more open to others than its source. */
export function modeFor({ kind, mode }: Action['stat']): number {
  return kind === 'file' ? (mode & 0o777) | 0o600 : 0o666;
}
