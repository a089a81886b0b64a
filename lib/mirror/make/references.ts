// `references`: makes the relative URLs in a style sheet or a script lead to the outputs of the sources that they name.

import { relative } from 'node:path';
import { absolutePath, folderOf, withSlashes } from '../../disk/paths.js';
import { ValueError } from '../../errors.js';
import { quote } from '../../messages.js';
import { shownPath } from '../../transfer/sources.js';
import type { Step } from '../../transfer/task.js';
import type { WantedOutput } from '../known/wanted.js';
import { encodeReference, findReferences } from '../rules/urls.js';
import type { Reference } from '../rules/urls.js';
import type { Workplace } from './workplace.js';

/** The content of one source, or what was made from it, with its references as they must be in the file `name`. */
export function correct(
  content: Buffer,
  source: Step,
  name: string,
  want: WantedOutput,
  place: Workplace,
): Promise<Buffer> {
  const folder = folderOf(name);
  const to = quote(shownPath(want.step.pair.to));
  // What was made from a whole group does not show which source a reference came from.
  const from = want.gathered && source === want.step ? `A source of ${to}` : quote(source.pair.from);
  return replaceAll(content, name, async (reference) => {
    const { path, kind } = reference;
    const named = absolutePath(folderOf(source.origin), path);
    const subject = place.build.wanted.ofSource(named);
    if (subject?.key === want.key && name === want.step.destination) {
      if (kind !== 'import') return { text: '', end: reference.fragment };
      throw new ValueError(
        `${from} imports ${quote(path)}, which goes into the same output. Take the @import out, or leave that file out of the rule.`,
      );
    }
    const output = await place.ask('name', named);
    const asWritten = absolutePath(folder, path);
    // A name with no hash is given before its transform has run, and that may yet give null.
    if (output === null || !subject?.rule.hashes) {
      const [cause, fix] = subject
        ? ['has no output', 'Let its rule give one']
        : ['is no source of this mirror', 'Add a rule for that file'];
      const message = `${from} refers to ${quote(path)}, which ${cause}, so it leads nowhere from ${to}. ${fix}, or correct the reference.`;
      place.looseEnds.push({ key: want.key, path: output ?? asWritten, message });
    }
    return output === null || output === asWritten ? undefined : { text: urlFrom(folder, output, reference) };
  });
}

/**
 * For sources that are joined and then transformed, after which nothing shows which one a reference came from. Each is
 * first made to lead to its source from the folder of the first.
 */
export function rebase(content: Buffer, source: Step, want: WantedOutput, place: Workplace): Promise<Buffer> {
  const [own, first] = [folderOf(source.origin), folderOf(want.step.origin)];
  const isLast = source === want.gathered?.at(-1);
  return replaceAll(content, want.step.destination, async (reference) => {
    if (own === first || (reference.kind === 'map' && !isLast)) return undefined;
    const named = absolutePath(own, reference.path);
    const rebased = { text: urlFrom(first, named, reference) };
    if (place.build.wanted.ofSource(named)) return rebased;
    // Asked so, the output is made again once there is such a source.
    await place.ask('name', named);
    // It stays as it is, unless it would then be taken for a source beside the first.
    const namesake = await place.ask('name', absolutePath(first, reference.path));
    return namesake === null ? undefined : rebased;
  });
}

/** `replace` gives the text for the path of a reference, or for all up to `end`. */
async function replaceAll(
  content: Buffer,
  name: string,
  replace: (reference: Reference) => Promise<{ text: string; end?: number } | undefined>,
): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let done = 0;
  for (const reference of findReferences(content.toString('latin1'), name)) {
    const replacement = await replace(reference);
    if (!replacement) continue;
    pieces.push(content.subarray(done, reference.start), Buffer.from(replacement.text));
    done = replacement.end ?? reference.end;
  }
  return Buffer.concat([...pieces, content.subarray(done)]);
}

function urlFrom(folder: string, target: string, { path }: Reference): string {
  const url = encodeReference(withSlashes(relative(folder, target)));
  return path.startsWith('./') && !url.startsWith('../') ? `./${url}` : url;
}
