// Where state is kept.

import fs from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute } from 'node:path';
import { absolutePath, foldersAbove } from '../disk/paths.js';
import { mayStat } from '../disk/stat.js';
import type { Warn } from '../errors.js';
import { optionName, printable } from '../messages.js';
import { checksumOf } from './files.js';

/** The absolute path of the folder that the user has named for all state. */
export function givenStateFolder(stateDir: string | undefined): string | undefined {
  const given = stateDir || process.env.NAMED_GLOB_STATE;
  return given ? absolutePath(given) : undefined;
}

export function stateFolder(stateDir: string | undefined): string {
  return givenStateFolder(stateDir) ?? usualStateFolder();
}

/** Whether a folder can be written, or made. */
export function isWritable(folder: string): boolean {
  try {
    const nearest = [folder, ...foldersAbove(folder)].find((one) => mayStat(one, true)) as string;
    fs.accessSync(nearest, fs.constants.W_OK);
    return mayStat(nearest, true)?.kind === 'folder';
  } catch {
    return false;
  }
}

function usualStateFolder(): string {
  const { LOCALAPPDATA, XDG_STATE_HOME = '' } = process.env;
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
