import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Jest's global set-up. Every worker, and every command that one starts, keeps its state in a temporary folder. */
export default function useTemporaryState() {
  const folder = (process.env.NAMED_GLOB_STATE = fs.mkdtempSync(join(tmpdir(), 'named-glob-state-')));
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
}
