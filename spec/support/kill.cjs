// Preloaded into the command. It ends the process and its programs as a power switch would, just before the KILL_AT-th
// write. Every call of `fs` counts as one unless it is known to change nothing, so a new way of writing counts too.

const { subscribe } = require('node:diagnostics_channel');
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');

const CHANGES_NOTHING = new RegExp(
  `^(${[
    'access|exists|[lf]?stat|statfs|realpath|glob|opendir|openAsBlob',
    'read.*|createReadStream|watch|watchFile|unwatchFile',
    'close|f?sync|f?datasync|getAsyncId|constructor',
  ].join('|')})(Sync)?$`,
);
const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC } = fs.constants;

let left = Number(process.env.KILL_AT);
let isInsideCall = false;

const programs = [];
subscribe('child_process', (message) => programs.push(message.process));

function cutThePower() {
  for (const program of programs) program.kill('SIGKILL');
  process.kill(process.pid, 'SIGKILL');
}

function opensForWriting(flags) {
  if (typeof flags === 'number') return (flags & (O_WRONLY | O_RDWR | O_CREAT | O_TRUNC)) !== 0;
  return typeof flags === 'string' && /[wa+]/.test(flags);
}

/** Which further calls one makes, as writeFileSync does of openSync, differs between versions of Node. They do not count. */
function counted(name, call) {
  return new Proxy(call, {
    apply(_, owner, args) {
      if (isInsideCall) return Reflect.apply(call, owner, args);
      const writes = /^open(Sync)?$/.test(name) ? opensForWriting(args[1]) : true;
      if (writes) left--;
      if (left === 0) cutThePower();
      isInsideCall = true;
      try {
        return Reflect.apply(call, owner, args);
      } finally {
        isInsideCall = false;
      }
    },
  });
}

/** Classes and private helpers start with no small letter, and a getter is no call. */
function countCallsOf(owner) {
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
    if (typeof value === 'function' && /^[a-z]/.test(name) && !CHANGES_NOTHING.test(name)) {
      owner[name] = counted(name, value);
    }
  }
}

// Node shows the class of file handles only through one that is open.
const { open } = fs.promises;
let hasHandles = false;
fs.promises.open = async (...args) => {
  const handle = await open(...args);
  if (!hasHandles) countCallsOf(Object.getPrototypeOf(handle));
  hasHandles = true;
  return handle;
};

countCallsOf(fs);
countCallsOf(fs.promises);
syncBuiltinESMExports();
