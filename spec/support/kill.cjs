// Preloaded into the command. It ends the process as a power switch would, at the KILL_AT-th call of fs.promises.

const { promises } = require('node:fs');

let left = Number(process.env.KILL_AT);
for (const [name, call] of Object.entries(promises)) {
  if (typeof call !== 'function') continue;
  promises[name] = (...args) => (--left === 0 && process.kill(process.pid, 'SIGKILL'), call(...args));
}
