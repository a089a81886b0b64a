// Preloaded into the command. It ends the process as a power switch would, at the KILL_AT-th call of fs.promises.
// The blocking calls that put one of many small files in place count too.

const fs = require('node:fs');

let left = Number(process.env.KILL_AT);
for (const [owner, names] of [
  [fs.promises, Object.keys(fs.promises)],
  [fs, ['futimesSync', 'linkSync', 'unlinkSync']],
]) {
  for (const name of names) {
    const call = owner[name];
    if (typeof call !== 'function') continue;
    owner[name] = (...args) => (--left === 0 && process.kill(process.pid, 'SIGKILL'), call(...args));
  }
}
