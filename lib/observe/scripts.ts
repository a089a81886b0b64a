// Which code is running: the project's own, or that of a package.

import { fileURLToPath } from 'node:url';
import { withSlashes } from '../disk/paths.js';

const OF_NODE = /^node:|^<|^$/;
/** Where this package lies, as a stack shows it. */
const HERE = filesOnStack()[0]?.replace(/(?<=\/)(?:dist|lib)\/(?!.*\/(?:dist|lib)\/).*/, '');

/** The file of each call that is under way, the innermost first. */
function filesOnStack(): string[] {
  const { stackTraceLimit, prepareStackTrace } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Object.assign(Error, { stackTraceLimit: 60, prepareStackTrace: (_: Error, calls: NodeJS.CallSite[]) => calls });
    Error.captureStackTrace(holder);
    return Array.from(holder.stack ?? [], (call) => pathOfScript(call.getFileName?.() ?? ''));
  } finally {
    Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  }
}

export function pathOfScript(name: string): string {
  return withSlashes(name.startsWith('file:') ? fileURLToPath(name) : name);
}

export function isOwnCode(path: string): boolean {
  return !OF_NODE.test(path) && !path.includes('/node_modules/') && !isOfThisPackage(path);
}

function isOfThisPackage(path: string): boolean {
  return path.startsWith(`${HERE}dist/`) || path.startsWith(`${HERE}lib/`);
}

/** For a listener: the file of the code that has made the call which it hears of. */
function caller(): string {
  const isWrapper = (path: string): boolean => path === '' || isOfThisPackage(path) || /^node:.*async_/.test(path);
  return filesOnStack().find((path) => !isWrapper(path)) ?? '';
}

export function isCalledByPackage(): boolean {
  return caller().includes('/node_modules/');
}

export function isCalledByOwnCode(): boolean {
  return isOwnCode(caller());
}

/** The same, where a package may have made that call for it. What a package does as it is imported does not count. */
export function isCausedByOwnCode(): boolean {
  return isOwnCode(filesOnStack().find((path) => isOwnCode(path) || path.startsWith('node:internal/modules/')) ?? '');
}

/** The project's own files that this process has loaded, also by a loader such as tsx. Only the engine can list them all. */
export function loadedScripts(): string[] {
  const names: string[] = [];
  try {
    const session = new (process.getBuiltinModule('node:inspector').Session)();
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => names.push(params.url));
    session.post('Debugger.enable');
    session.disconnect();
  } catch {
    // Some runtimes and builds of Node have no inspector.
  }
  return [...new Set(names.filter((name) => /^file:|^\/|^[a-z]:\\/i.test(name)).map(pathOfScript))].filter(isOwnCode);
}
