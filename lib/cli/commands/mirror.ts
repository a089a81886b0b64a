import { folderOf } from '../../disk/paths.js';
import { codeOf, NamedGlobError, TransferError } from '../../errors.js';
import type { Pair } from '../../errors.js';
import { killPrograms } from '../../exec/program.js';
import { nameAsOptions, printable, quote } from '../../messages.js';
import type { ConfigFile, MirrorConfig, MirrorOptions, MirrorResult } from '../../mirror/config.js';
import { Loading, placeOf } from '../../mirror/inputs/loading.js';
import { abandonedWork } from '../../mirror/make/job.js';
import { runConfig, runMirror } from '../../mirror/mirror.js';
import { Reload } from '../../mirror/plan/follow.js';
import type { Invocation } from '../arguments.js';
import {
  announceWatch,
  exitAtEnd,
  fail,
  printError,
  startProgress,
  write,
  writeError,
  writeResults,
} from '../output.js';
import type { Layout } from '../output.js';
import { UsageError } from '../words.js';
import { isNarrowed, loadConfig, mayWatch, placesOfConfig } from './config.js';
import { interruptibly } from './interrupt.js';
import { joinParent, mayReloadIfRacy, reload, runInChildren, tellReady, waitForEdit } from './reload.js';
import type { Load } from './reload.js';
import { refuseProgramAfterDashes } from './watch.js';

type Line = Pair & { removed?: true; pending?: true };

const LINES: Layout<Line> = {
  header: ['from', 'to'],
  cells: ({ from, to, removed }) => (removed ? [from, to, 'removed'] : [from, to]),
  paths: 2,
};

export async function runMirrorCommand(invocation: Invocation): Promise<number> {
  const { patterns, options } = invocation;
  refuseProgramAfterDashes(invocation);
  if (patterns[0] !== undefined) {
    if (invocation.config)
      throw new UsageError('--config has the rules. Leave out FROM and TO, or leave out --config.');
    return runAndList(invocation, options, undefined);
  }
  const load = joinParent();
  if (!load && (options.watch || mayWatch(invocation))) return runInChildren({ isReload: false, doubts: 0 });
  if (options.watch || load?.isReload) exitAtEnd(abandonedWork);
  const loading = new Loading(folderOf(placesOfConfig(invocation)[0] as string));
  if (load?.diedSince)
    return reportAndWait(
      new UsageError('The config could not be loaded. Its next edit will be tried.'),
      invocation,
      loading,
      load,
    );
  try {
    return await loadAndRun(invocation, loading, load);
  } catch (error) {
    if (error instanceof Reload) {
      if (process.stderr.isTTY) writeError(`${error.message} The config is loaded afresh.\n`);
      return reload(load, error.isRacy);
    }
    if (!load?.isReload) throw error;
    return reportAndWait(error as Error, invocation, loading, load);
  }
}

async function loadAndRun(invocation: Invocation, loading: Loading, load: Load | undefined): Promise<number> {
  const { config, path } = await loadConfig(invocation, loading);
  // As flags, these would build only a part of the config.
  nameAsOptions(['dot', 'exclude', 'ignore']);
  if (config.watch) exitAtEnd(abandonedWork);
  const isReloaded = !!load?.isReload;
  const file = {
    path,
    loading,
    isNarrowed: isNarrowed(invocation),
    isReloaded,
    reloadsIfRacy: mayReloadIfRacy(load),
  };
  // `force` is for the start of a watch.
  if (isReloaded && invocation.options.force) config.force = false;
  try {
    return await runAndList(invocation, config, file);
  } catch (error) {
    throw withPlace(error as Error, path);
  }
}

function withPlace(error: Error, path: string): Error {
  if (['ERR_OPTION', 'ERR_PATTERN', 'ERR_LIMIT'].includes(codeOf(error) ?? ''))
    error.message = `In ${quote(path)}: ${error.message}`;
  const place = error instanceof NamedGlobError ? undefined : placeOf(error);
  if (place) error.message += ` (at ${place})`;
  return error;
}

/** A watch whose config has gone wrong keeps its outputs, and tries the next edit. */
async function reportAndWait(error: Error, invocation: Invocation, loading: Loading, load: Load): Promise<number> {
  const edit = await interruptibly(({ signal }) => {
    const edited = waitForEdit(placesOfConfig(invocation), loading, load, signal);
    tellReady();
    printError(error);
    return edited;
  });
  return edit ? reload(load, edit === 'racy') : 0;
}

/** With a `file`, the options are the config that it gave. */
async function runAndList(
  invocation: Invocation,
  options: MirrorOptions,
  file: ConfigFile | undefined,
): Promise<number> {
  const { json, quiet } = invocation;
  for (const name of ['poll', 'sweep', 'settle'] as const) {
    if (invocation.options[name] && !options.watch) throw new UsageError(`--${name} is for a watch. Add --watch.`);
  }
  const list = async (lines: Line[]): Promise<unknown> => quiet || writeResults([lines], LINES, invocation);
  let result: MirrorResult;
  try {
    result = await run(invocation, options, file);
  } catch (error) {
    if (!(error instanceof TransferError)) throw error;
    const status = fail(error);
    const pending = json ? error.pending.map((pair) => ({ ...pair, pending: true as const })) : [];
    await list([...linesOf(error), ...pending]);
    return status;
  }
  if (options.watch) return 0;
  const { done, skipped, removed } = result;
  await list(linesOf(result));
  const mayBeEmpty =
    options.allowEmpty || (file && (options as MirrorConfig).rules.every(({ allowEmpty }) => allowEmpty));
  if (done.length + skipped.length + removed.length === 0) return mayBeEmpty ? 0 : 1;
  if (quiet || !(process.stderr.isTTY || options.dryRun)) return 0;
  const summary = options.dryRun ? `Dry run: would write ${done.length} and remove` : `Wrote ${done.length}, removed`;
  writeError(`${summary} ${removed.length}. ${skipped.length} up to date.\n`);
  return 0;
}

function run(invocation: Invocation, given: MirrorOptions, config: ConfigFile | undefined): Promise<MirrorResult> {
  const { patterns, rest, quiet, why } = invocation;
  const progress = startProgress('Writing', quiet || !!given.watch || !!given.exec || !!config);
  const command = { config, onWhy: why ? (line: string) => writeError(`${line}\n`) : undefined };
  return interruptibly(({ signal }) => {
    tellReady();
    const onProgress = given.onProgress ?? progress.update;
    const options = { ...given, signal, onProgress, ...(given.watch && reporters(invocation, given)) };
    return config
      ? runConfig(options as MirrorConfig, command)
      : runMirror(patterns, rest[0] as string, options, command);
  }, killPrograms).finally(progress.clear);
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
