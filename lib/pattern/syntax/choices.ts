import type { Variable } from './tree.js';

/** Takes the marks of brace sets (see scan.ts) out of an expanded alternative, and reads what stood between them. */
export function takeChoices(
  expanded: string,
  sets: ReadonlyMap<number, string>,
  variables: ReadonlyMap<number, Variable>,
): { text: string; choices: Map<string, string> } {
  const choices = new Map<string, string>();
  let text = '';
  let choice = '';
  let set: string | undefined;
  // Marks are at the odd places.
  expanded.split('\0').forEach((chunk, index) => {
    if (index % 2 === 0) {
      text += chunk;
      choice += chunk;
    } else if (chunk.startsWith('<')) {
      [set, choice] = [sets.get(Number(chunk.slice(1))), ''];
    } else if (chunk === '>') {
      // A set that is written again is told from the first by a NUL at its end.
      while (set !== undefined && choices.has(set)) set += '\0';
      if (set !== undefined) choices.set(set, choice);
      set = undefined;
    } else {
      text += `\0${chunk}\0`;
      choice += `\0${variables.get(Number(chunk))?.name ?? ''}\0`;
    }
  });
  return { text, choices };
}
