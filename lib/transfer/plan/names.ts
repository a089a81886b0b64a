// Destinations that the system would refuse, or would take for something else.

import fs from 'node:fs';
import { codeOf } from '../../errors.js';
import { ON_WINDOWS } from '../../pattern/options.js';
import { shortenWindowsRoot } from '../../pattern/syntax/root.js';
import { quote } from '../../printable.js';
import { append, lastName, withSlashes } from '../../walk/paths.js';
import type { Folder, Place } from './places.js';

const DEVICE = /^(?:con|prn|aux|nul|(?:com|lpt)[1-9¹²³]|conin\$|conout\$) *(?:\.|$)/i;

// The most bytes in a path, and the room that a temporary name beside it can need.
const LONGEST_PATH = { win32: 32_767, darwin: 1_023 }[process.platform as string] ?? 4_095;
const ROOM = 40;

/** Why Windows allows no such path, if this is Windows and it does not. */
export function whyForbidden(to: string): string | undefined {
  if (!ON_WINDOWS) return undefined;
  for (const name of shortenWindowsRoot(withSlashes(to))
    .replace(/^[a-z]:\//i, '')
    .split('/')) {
    const character = /[<>:"|?*\0-\x1f]/.exec(name)?.[0];
    if (character) return `Windows allows no ${quote(character)} in a name; choose another, or use the replace filter`;
    if (DEVICE.test(name)) return `Windows keeps the name ${quote(name)} for a device; choose another`;
    if (/[. ]$/.test(name) && !/^\.\.?$/.test(name))
      return 'Windows allows no dot or space at the end of a name; choose another';
  }
  return undefined;
}

export function whyTooLong({ path, folder }: Place): string | undefined {
  if (Buffer.byteLength(path) + ROOM > LONGEST_PATH) return 'the path is too long for the system; choose a shorter one';
  const names = [lastName(path)];
  let existing = folder;
  for (; !existing.exists; existing = existing.parent as Folder) names.push(lastName(existing.path));
  const tooLong = names.some((name) => name.length > 255 || (name.length > 32 && isRefusedIn(existing.path, name)));
  return tooLong ? 'a name in it is too long for its disk; choose a shorter one' : undefined;
}

/** File systems differ in how much they allow, and in what they count, so this asks. */
function isRefusedIn(folder: string, name: string): boolean {
  try {
    fs.lstatSync(append(folder, name), { throwIfNoEntry: false });
    return false;
  } catch (error) {
    return codeOf(error) === 'ENAMETOOLONG';
  }
}
