// Loaded before the command, it makes the system look like macOS, which has no /proc.

const fs = require('node:fs');

Object.defineProperty(process, 'platform', { value: 'darwin' });
for (const call of ['readFileSync', 'readdirSync', 'readlinkSync']) {
  const original = fs[call];
  fs[call] = (path, ...rest) => original(String(path).startsWith('/proc') ? '/no such folder' : path, ...rest);
}
