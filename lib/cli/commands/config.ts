// Finds and loads the config file of `mirror`, and lays the flags over it.

import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { isRecord } from '../../checks.js';
import { absolutePath, append, folderOf } from '../../disk/paths.js';
import { mayRead, mayStat } from '../../disk/stat.js';
import { codeOf, linesOfError } from '../../errors.js';
import type { Warn } from '../../errors.js';
import { printable, quote } from '../../messages.js';
import type { MirrorConfig } from '../../mirror/config.js';
import { placeOf } from '../../mirror/inputs/loading.js';
import type { Loading } from '../../mirror/inputs/loading.js';
import { cwdOf } from '../../search/options.js';
import type { Invocation } from '../arguments.js';
import { noteWarning } from '../output.js';
import { UsageError } from '../words.js';

const CONFIG_FILES = ['mjs', 'js', 'cjs', 'ts', 'mts'].map((ending) => `named-glob.config.${ending}`);
const EXAMPLE = "export default { rules: [{ from: 'src/**', to: 'dist/' }] };";
/** With one of these flags, a run builds only a part of what the config says. */
const NARROWING = ['where', 'has', 'exclude', 'ignore', 'gitignore'];
/** A flag takes the place of a rule's own option too, but a rule keeps what it leaves out and what it depends on. */
const KEPT_BY_RULES = ['cwd', 'exclude', 'ignore', 'depends', 'where', 'has', 'onWarning'];

/** The paths at which the config may be. */
export function placesOfConfig({ config, options }: Invocation): string[] {
  return config ? [absolutePath(config)] : CONFIG_FILES.map((name) => append(cwdOf(options), name));
}

export function isNarrowed({ options }: Invocation): boolean {
  return options.dot === false || NARROWING.some((name) => name in options);
}

/** The default export of the config file, with the flags laid over it. */
export async function loadConfig(
  invocation: Invocation,
  loading: Loading,
): Promise<{ config: MirrorConfig; path: string }> {
  const { options: flags } = invocation;
  const path = findConfig(invocation);
  const imported = loading.observe(path, flags.observe !== false, () => importOrGiveUp(path));
  const loaded = (await imported.catch((error: Error) => {
    throw new UsageError(
      [`The config file ${quote(path)} could not be loaded:`, ...explainFailure(error, path, loading)].join('\n'),
    );
  })) as { default?: MirrorConfig & { default?: MirrorConfig } };
  // A module that was compiled to CommonJS, as by tsx, has its exports inside the default one.
  const own = loaded.default?.rules ? loaded.default : (loaded.default?.default ?? loaded.default);
  if (!isRecord(own as unknown) || !own)
    throw new UsageError(`The default export of ${quote(path)} must be an object, as in: ${EXAMPLE}`);
  const folder = folderOf(path);
  const fromFolder = (value: unknown): unknown =>
    typeof value === 'string' && !value.startsWith('file://') ? absolutePath(folder, value) : value;
  const isFlag = (name: string): boolean => name in flags && !KEPT_BY_RULES.includes(name);
  const withoutFlags = (rule: unknown): unknown =>
    isRecord(rule) ? Object.fromEntries(Object.entries(rule).filter(([name]) => !isFlag(name))) : rule;
  const config = {
    ...own,
    ...{ cwd: fromFolder(own.cwd) ?? folder, stateDir: fromFolder(own.stateDir) },
    ...flags,
    onWarning: typeof own.onWarning === 'function' ? noted(own.onWarning) : (own.onWarning ?? flags.onWarning),
    rules: Array.isArray(own.rules) ? own.rules.map(withoutFlags) : own.rules,
  };
  return { config: config as MirrorConfig, path };
}

function noted(warn: Warn): Warn {
  return (warning) => {
    noteWarning();
    warn(warning);
  };
}

/** Whether the config may set `watch`. That must be known before it is loaded, since nothing can unload it. */
export function mayWatch(invocation: Invocation): boolean {
  return placesOfConfig(invocation).some((path) => /\bwatch\b/.test(mayRead(path)));
}

/** With nothing left to wait for, Node would exit as if all were done. */
function importOrGiveUp(path: string): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new Error('It awaits a promise that nothing can settle.'));
    process.once('beforeExit', giveUp);
    import(pathToFileURL(path).href).finally(() => process.off('beforeExit', giveUp)).then(resolve, reject);
  });
}

function findConfig(invocation: Invocation): string {
  const path = placesOfConfig(invocation).find((one) => mayStat(one, true)?.kind === 'file');
  if (path) return path;
  const cause = invocation.config
    ? `There is no config file ${quote(absolutePath(invocation.config))}.`
    : `mirror needs FROM and TO, or a config file, and there is no ${CONFIG_FILES[0]} in ${quote(cwdOf(invocation.options))}.`;
  throw new UsageError(
    `${cause} Write one with: ${EXAMPLE}\nOr give the patterns, as in: named-glob mirror 'src/**' dist/`,
  );
}

/** The message, the place where that is known, and the fix. */
function explainFailure(error: Error, path: string, loading: Loading): string[] {
  const isSyntax = Object(error).name === 'SyntaxError';
  const place = placeOf(error) ?? (isSyntax ? placeOfSyntaxError(loading.ownModules) : undefined);
  const lines = [...linesOfError(error), ...(place ? [`  at ${place}`] : [])];
  if (codeOf(error) === 'ENOENT' && folderOf(path) !== absolutePath(''))
    lines.push(
      "A relative path in it starts at the current folder. For a file beside it, write new URL('name', import.meta.url)",
    );
  if (codeOf(error) === 'ERR_UNKNOWN_FILE_EXTENSION')
    lines.push('This Node cannot run such a file. Write it as .mjs, or use a newer Node.');
  if (isSyntax && /token 'export'|import statement outside/.test(error.message) && /\.c?[jt]s$/.test(path)) {
    const name = `named-glob.config.${path.endsWith('ts') ? 'mts' : 'mjs'}`;
    lines.push(`Node reads it as CommonJS here. For import and export, name it ${name}`);
  }
  return lines.map(printable);
}

/** For an ES module, Node gives the place of a syntax error only to a terminal. So it is asked to check each. */
function placeOfSyntaxError(modules: readonly string[]): string | undefined {
  for (const module of modules.filter((path) => /\.[cm]?js$/.test(path))) {
    const { status, stderr } = spawnSync(process.execPath, ['--check', module], { encoding: 'utf8' });
    const line = status === 0 ? undefined : /^.*\.[cm]?js:(\d+)\r?$/m.exec(stderr)?.[1];
    if (line) return `${module}:${line}`;
  }
  return undefined;
}
