import { printPieces } from '../syntax/print.js';
import { isGlobstar, literalOf } from '../syntax/tree.js';
import type { Row } from '../syntax/tree.js';
import type { PatternList } from './list.js';
import { split } from './matcher.js';
import type { Subject } from './subject.js';
import type { Program } from './tokens.js';

/** False only if nothing below the folder can match. */
export function couldContain(list: PatternList, folder: Subject): boolean {
  let excluded = false;
  for (const { program, excludes } of list.rules) {
    if (excludes) excluded ||= coversAllBelow(program, folder);
    else if (leadsInto(program, folder)) {
      // Without `dot`, an exclusion passes over dot files, and a pattern that spells out the dot still finds them.
      if (!excluded || (!list.settings.dot && spellsDotBelow(program.row, folder))) return true;
    }
  }
  return false;
}

function leadsInto(program: Program, folder: Subject): boolean {
  const aboveShare = folder.root === '//' && program.row.root.toLowerCase().startsWith(`${folder.path.toLowerCase()}/`);
  return (aboveShare && program.tokens.length > 0) || !!split(program, folder, true);
}

/** True only if the row matches every path below the folder, dot files aside. It must end in `**`, or in `**` and `*`. */
function coversAllBelow(program: Program, folder: Subject): boolean {
  const [before, last] = [program.tokens.at(-2), program.tokens.at(-1)];
  if (program.row.folder || !last || last.checked) return false;
  if (last.shape === 'any' && split(program, folder, false)) return true;
  const anyName = last.shape === 'run' && last.opens && before?.shape === 'any' && !before.checked;
  if (!(last.shape === 'some' || anyName) || !program.linear) return false;
  // The last token must take this name, and would take any other as well.
  const path = folder.path === '' && folder.root === '' ? 'x' : `${folder.path}/x`;
  return !!split(program, { ...folder, path }, false);
}

function spellsDotBelow({ steps, root }: Row, folder: Subject): boolean {
  const depth = folder.path.slice(root.length).split('/').filter(Boolean).length;
  const globstar = steps.findIndex(isGlobstar);
  return steps.slice(globstar < 0 ? depth : Math.min(depth, globstar)).some((step) => {
    const start = literalOf(step) ?? printPieces(step.pieces);
    return start.startsWith('.') || (/^[?*+@!]\(/.test(start) && start.includes('.'));
  });
}
