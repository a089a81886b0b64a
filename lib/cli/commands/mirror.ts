import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { absolutePath, append, folderOf } from '../../disk/paths.js';
import { mayRead, mayStat } from '../../disk/stat.js';
import { codeOf, linesOfError, TransferError } from '../../errors.js';
import type { Pair, Warn } from '../../errors.js';
import { printable, quote } from '../../messages.js';
import type { ConfigFile, MirrorConfig, MirrorOptions, MirrorResult } from '../../mirror/config.js';
import { runConfig, runMirror } from '../../mirror/mirror.js';
import { isRecord } from '../../options.js';
import { cwdOf } from '../../search/options.js';
import { killPrograms } from '../../watch/program.js';
import { UsageError } from '../arguments.js';
import type { Invocation } from '../arguments.js';
import { announceWatch, fail, printError, startProgress, write, writeError, writeResults } from '../output.js';
import type { Layout } from '../output.js';
import { interruptibly } from './interrupt.js';
import { refuseProgramAfterDashes } from './watch.js';

type Line = Pair & { removed?: true; pending?: true };

const LINES: Layout<Line> = {
  header: ['from', 'to'],
  cells: ({ from, to, removed }) => (removed ? [from, to, 'removed'] : [from, to]),
  paths: 2,
};

const CONFIG_FILES = ['mjs', 'js', 'cjs', 'ts'].map((ending) => `named-glob.config.${ending}`);

export async function runMirrorCommand(invocation: Invocation): Promise<number> {
  const { patterns, rest, json, quiet } = invocation;
  refuseProgramAfterDashes(invocation);
  if (patterns[0] && invocation.config)
    throw new UsageError('--config has the rules. Leave out FROM and TO, or leave out --config.');
  const loaded = patterns[0] === undefined ? await loadConfig(invocation) : undefined;
  const options = loaded?.config ?? invocation.options;
  for (const name of ['poll', 'sweep', 'settle'] as const) {
    if (invocation.options[name] && !options.watch) throw new UsageError(`--${name} is for a watch. Add --watch.`);
  }
  const list = async (lines: Line[]): Promise<unknown> => quiet || writeResults([lines], LINES, invocation);
  const progress = startProgress('Writing', quiet || !!options.watch || !!options.exec || !!loaded);
  try {
    const result = await interruptibly(({ signal }) => {
      const own = {
        signal,
        onProgress: options.onProgress ?? progress.update,
        ...(options.watch && reporters(invocation, options)),
      };
      if (!loaded) return runMirror(patterns, rest[0] as string, { ...options, ...own });
      const { config, file } = loaded;
      if (options.watch) warnOfChange(file, options.onWarning);
      return runConfig({ ...config, ...own }, file).catch((error: Error) => {
        if (['ERR_OPTION', 'ERR_PATTERN', 'ERR_LIMIT'].includes(codeOf(error) ?? ''))
          error.message = `In ${quote(file.path)}: ${error.message}`;
        throw error;
      });
    }, killPrograms).finally(progress.clear);
    if (options.watch) return 0;
    const { done, skipped, removed } = result;
    await list(linesOf(result));
    const mayBeEmpty = options.allowEmpty || loaded?.config.rules.every(({ allowEmpty }) => allowEmpty);
    if (done.length + skipped.length + removed.length === 0) return mayBeEmpty ? 0 : 1;
    if (quiet || !(process.stderr.isTTY || options.dryRun)) return 0;
    const summary = options.dryRun ? `Dry run: would write ${done.length} and remove` : `Wrote ${done.length}, removed`;
    writeError(`${summary} ${removed.length}. ${skipped.length} up to date.\n`);
    return 0;
  } catch (error) {
    if (!(error instanceof TransferError)) throw error;
    const status = fail(error);
    await list([
      ...linesOf(error),
      ...(json ? error.pending.map((pair) => ({ ...pair, pending: true as const })) : []),
    ]);
    return status;
  }
}

/** The default export of the config file, with the flags laid over it. */
async function loadConfig({
  config: given,
  options: flags,
}: Invocation): Promise<{ config: MirrorConfig; file: ConfigFile }> {
  const path = given
    ? absolutePath(given)
    : CONFIG_FILES.map((name) => append(cwdOf(flags), name)).find((one) => mayStat(one, true));
  const example = "export default { rules: [{ from: 'src/**', to: 'dist/' }] };";
  if (!path || mayStat(path, true)?.kind !== 'file') {
    const cause = path
      ? `There is no config file ${quote(path)}.`
      : `mirror needs FROM and TO, or a config file, and there is no ${CONFIG_FILES[0]} in ${quote(cwdOf(flags))}.`;
    throw new UsageError(
      `${cause} Write one with: ${example}\nOr give the patterns, as in: named-glob mirror 'src/**' dist/`,
    );
  }
  const text = fs.readFileSync(path, 'utf8');
  const { default: own } = (await import(pathToFileURL(path).href).catch((error: Error) => {
    const fix =
      codeOf(error) === 'ERR_UNKNOWN_FILE_EXTENSION'
        ? ['This Node cannot run such a file. Write it as .mjs, or use a newer Node.']
        : [];
    throw new UsageError(
      [`The config file ${quote(path)} could not be loaded:`, ...linesOfError(error).map(printable), ...fix].join('\n'),
    );
  })) as { default?: MirrorConfig };
  if (!isRecord(own as unknown) || !own)
    throw new UsageError(`The default export of ${quote(path)} must be an object, as in: ${example}`);
  const folder = folderOf(path);
  const fromFolder = (value: unknown): unknown =>
    typeof value === 'string' && !value.startsWith('file://') ? absolutePath(folder, value) : value;
  // A flag takes the place of a rule's own option too, but a rule keeps what it leaves out and what it depends on.
  const isFlag = (name: string): boolean =>
    name in flags && !['cwd', 'exclude', 'ignore', 'depends', 'where', 'has', 'onWarning'].includes(name);
  const withoutFlags = (rule: unknown): unknown =>
    isRecord(rule) ? Object.fromEntries(Object.entries(rule).filter(([name]) => !isFlag(name))) : rule;
  const config = {
    ...own,
    ...{ cwd: fromFolder(own.cwd) ?? folder, stateDir: fromFolder(own.stateDir) },
    ...flags,
    onWarning: own.onWarning ?? flags.onWarning,
    rules: Array.isArray(own.rules) ? own.rules.map(withoutFlags) : own.rules,
  };
  return { config: config as MirrorConfig, file: { path, text } };
}

/** A module cannot be loaded anew, so a watch goes on with the rules that it started with. */
function warnOfChange({ path, text }: ConfigFile, warn: Warn | undefined): void {
  const message = `${quote(path)} has changed. This watch still has the old rules: stop it, and start it again.`;
  fs.watchFile(
    path,
    { persistent: false, interval: 1000 },
    () => mayRead(path) === text || warn?.({ code: 'WARN_STATE', message }),
  );
}

function linesOf({ done, removed = [] }: Pick<MirrorResult, 'done'> & Partial<MirrorResult>): Line[] {
  return [...done, ...removed.map((pair) => ({ ...pair, removed: true as const }))];
}

/** A watch has no end to wait for, so it prints line by line. */
function reporters({ json, quiet }: Invocation, own: MirrorOptions): Pick<MirrorOptions, 'onUpdate' | 'onError'> {
  let isFirst = true;
  return {
    onError: own.onError ?? printError,
    onUpdate(result) {
      own.onUpdate?.(result);
      if (quiet) return;
      const text = linesOf(result).map(
        (line) => `${(json ? [JSON.stringify(line)] : LINES.cells(line)).map(printable).join('\t')}\n`,
      );
      write(text.join('')).catch(printError);
      if (isFirst) announceWatch();
      isFirst = false;
    },
  };
}
