import { hasAccents, writeSpellings } from './spelling.js';
import type { Piece } from './tree.js';

/**
 * Writes pieces as a glob for minimatch, to be read with extglobs on and braces off.
 * A variable becomes its constraint or `*`, and accented text becomes a choice of spellings.
 */
export function printPieces(pieces: readonly Piece[]): string {
  const glob = pieces.map(printPiece).join('');
  return glob === '**' ? '*' : glob;
}

function printPiece(piece: Piece): string {
  switch (piece.kind) {
    case 'text':
      return hasAccents(piece.text) ? writeSpellings(piece.text, '@(', escapeGlob) : escapeGlob(piece.text);
    case 'char':
      return piece.source;
    case 'star':
      return '*';
    case 'variable':
      return piece.constraint ? printPiece(piece.constraint) : '*';
    case 'group':
      // The bar keeps an empty group from being read as text.
      return `${piece.type}(${piece.alternatives.map(printPieces).join('|') || '|'})`;
  }
}

export function escapeGlob(text: string): string {
  return text.replace(/[\\*?[\]()|]/g, '\\$&');
}
