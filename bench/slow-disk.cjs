// Preloaded, it makes each call on a file below the cwd take 5 ms. Calls through the thread pool wait four at a time.

const fs = require('node:fs');
const { resolve } = require('node:path');
const { setTimeout } = require('node:timers/promises');

const CALLS =
  'chmod close copyFile fchmod fstat futimes link lstat lutimes mkdir open read readdir rename stat unlink utimes write';
const open = new Set();
const isSlow = (path) => open.has(path) || (typeof path === 'string' && resolve(path).startsWith(process.cwd()));
const threads = Array.from({ length: 4 }, () => Promise.resolve());
let turn = 0;
const inThread = (index = turn++ % 4) => (threads[index] = threads[index].then(() => setTimeout(5)));

for (const name of CALLS.split(' ')) {
  const [blocking, pooled] = [fs[`${name}Sync`], fs.promises[name]];
  fs[`${name}Sync`] = (path, ...args) => {
    if (!isSlow(path)) return blocking(path, ...args);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    const result = blocking(path, ...args);
    if (name === 'open') open.add(result);
    if (name === 'close') open.delete(path);
    return result;
  };
  if (pooled) fs.promises[name] = async (path, ...args) => (isSlow(path) && (await inThread()), pooled(path, ...args));
}
