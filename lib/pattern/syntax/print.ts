import { hasAccents, writeSpellings } from './spelling.js';
import type { Part } from './tree.js';

/**
 * Writes parts as a glob for minimatch, to be read with extglobs on and braces off.
 * A variable becomes its constraint or `*`, and accented text becomes a choice of spellings.
 */
export function printParts(parts: readonly Part[]): string {
  const glob = parts.map(printPart).join('');
  return glob === '**' ? '*' : glob;
}

function printPart(part: Part): string {
  switch (part.kind) {
    case 'text':
      return hasAccents(part.text) ? writeSpellings(part.text, '@(', escapeGlob) : escapeGlob(part.text);
    case 'char':
      return part.source;
    case 'star':
      return '*';
    case 'variable':
      return part.constraint ? printPart(part.constraint) : '*';
    case 'group':
      if (part.type === '') return printParts(part.choices.flat());
      // The bar keeps an empty group from being read as text.
      return `${part.type}(${part.choices.map(printParts).join('|') || '|'})`;
  }
}

export function escapeGlob(text: string): string {
  return text.replace(/[\\*?[\]()|]/g, '\\$&');
}
