import fs from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute } from 'node:path';
import { optionName } from '../suggest.js';
import { printable } from '../printable.js';
import { absolutePath } from '../walk/paths.js';
import type { Warn } from '../warning.js';
import { checksumOf } from './checksum.js';

/** The absolute path of the folder for journals and mirror records. */
export function stateFolder(stateDir: string | undefined): string {
  const { NAMED_GLOB_STATE, LOCALAPPDATA, XDG_STATE_HOME = '' } = process.env;
  const given = stateDir || NAMED_GLOB_STATE;
  if (given) return absolutePath(given);
  if (process.platform === 'win32' && LOCALAPPDATA) return absolutePath(LOCALAPPDATA, 'named-glob');
  if (isAbsolute(XDG_STATE_HOME)) return absolutePath(XDG_STATE_HOME, 'named-glob');
  const usual = { win32: 'AppData/Local', darwin: 'Library/Application Support' }[process.platform as string];
  return absolutePath(home(), usual ?? '.local/state', 'named-glob');
}

/** Where the state of one kind lies for a cwd, however that was reached, and for whatever else tells it apart. */
export function statePath(state: string, kind: 'journals' | 'mirrors', cwd: string, ...more: unknown[]): string {
  const key = JSON.stringify([fs.existsSync(cwd) ? fs.realpathSync.native(cwd) : cwd, ...more]);
  return absolutePath(state, kind, checksumOf(key));
}

export function warnOfState(warn: Warn | undefined, consequence: string, error: unknown): void {
  const fix = `Set ${optionName('stateDir')} or NAMED_GLOB_STATE to a folder that you can write to.`;
  warn?.({ code: 'WARN_STATE', message: `${consequence}: ${printable((error as Error).message)}. ${fix}` });
}

/** With no home, this is a path at which nothing can be made, so that no state lands among the user's files. */
function home(): string {
  try {
    if (isAbsolute(homedir())) return homedir();
  } catch {
    // The user has no entry in the system's list.
  }
  return '/dev/null';
}
