import type { Progress } from '../transfer/options.js';
import type { Warning } from '../warning.js';

const STYLES = { bold: [1, 22], cyan: [36, 39], red: [31, 39], yellow: [33, 39] } as const;
// As a literal, \p would slow every start.
const WIDE = String.raw`\p{Emoji_Presentation}|\ufe0f|[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]`;

// A transfer that is over sooner than this shows no progress line.
const PROGRESS_INTERVAL_MS = 100;

const warned = new Set<string>();
let graphemes: Intl.Segmenter | undefined;
let showsProgress = false;

/** Nothing can be done about a failure to write here, and the work must not stop for it. */
export function writeError(text: string | Buffer): void {
  const { stderr } = process;
  if (stderr.listenerCount('error') === 0) stderr.on('error', () => {});
  if (showsProgress) stderr.write('\r\x1b[K');
  showsProgress = false;
  stderr.write(text);
}

export function printMessage(colour: 'red' | 'yellow', message: string): void {
  writeError(`${paint(colour, 'named-glob:', process.stderr)} ${message}\n`);
}

export function printWarning({ code, message }: Warning): void {
  if (!warned.has(message)) printMessage('yellow', `${code}: ${message}`);
  warned.add(message);
}

export function announceWatch(): void {
  if (process.stderr.isTTY) writeError('Watching. Press Ctrl-C to stop.\n');
}

export function paint(style: keyof typeof STYLES, text: string, stream: NodeJS.WriteStream): string {
  const [on, off] = STYLES[style];
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb' ? `\x1b[${on}m${text}\x1b[${off}m` : text;
}

/** The columns that text takes on a terminal. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide = new RegExp(WIDE, 'u');
  let width = 0;
  for (const { segment } of (graphemes ??= new Intl.Segmenter()).segment(text)) width += wide.test(segment) ? 2 : 1;
  return width;
}

/** One line on stderr that is drawn over itself. Where stderr is not a terminal, it shows nothing. */
export function startProgress(verb: string, hidden: boolean): { update(progress: Progress): void; clear(): void } {
  if (hidden || !process.stderr.isTTY || process.env.TERM === 'dumb') return { update() {}, clear() {} };
  let line = 'Checking…';
  const timer = setInterval(() => {
    writeError(line);
    showsProgress = true;
  }, PROGRESS_INTERVAL_MS);
  return {
    update({ done, total }) {
      line = `${verb} ${done} of ${total} (${Math.floor((100 * done) / total)}%)`;
    },
    clear() {
      clearInterval(timer);
      writeError('');
    },
  };
}
