import { braceExpand } from 'minimatch';
import { checkLimit, withinLimits } from '../limits.js';
import type { Settings } from '../options.js';

// Where minimatch's expansion stops by itself, counted with the marks that are in the text.
const SILENT_CUT = 4_000_000;

/** Every alternative of `text`, in order. minimatch drops what is past its limits, and this throws there. */
export function expandBraces(text: string, settings: Settings): string[] {
  if (settings.nobrace || !text.includes('{')) return [text];
  const options = { braceExpandMax: settings.maxAlternatives + 1, windowsPathsNoEscape: settings.noEscape };
  // The extra character keeps empty alternatives, which would be dropped without being counted.
  const alternatives = withinLimits(() => braceExpand(`${text}\0`, options));
  checkLimit('alternatives', alternatives.length, 0, settings.maxAlternatives);

  const size = alternatives.reduce((sum, alternative) => sum + alternative.length, 0);
  if (size + text.length >= SILENT_CUT) checkLimit('expansion', Infinity);
  const unique = [...new Set(alternatives)].map((alternative) => alternative.slice(0, -1));
  const unmarked = unique.reduce((sum, alternative) => sum + alternative.replace(/\0\d+\0/g, '').length, 0);
  checkLimit('expansion', unmarked);
  return unique;
}
