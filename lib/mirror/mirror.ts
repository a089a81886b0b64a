import { Scope } from '../disk/paths.js';
import type { Patterns, Target } from '../pattern/index.js';
import { Hints } from '../watch/hints.js';
import { makerOf } from './maker.js';
import type { Maker } from './maker.js';
import { checkMirrorOptions } from './options.js';
import type { MirrorOptions, MirrorResult } from './options.js';
import { Mirror } from './pass.js';
import type { Outcome } from './pass.js';

/** `maker` is for the command, whose outputs a program makes. */
export async function runMirror(
  from: Patterns,
  to: Target,
  options: MirrorOptions = {},
  maker?: Maker,
): Promise<MirrorResult> {
  checkMirrorOptions(options);
  const mirror = new Mirror(from, to, options, maker ?? makerOf(options));
  if (options.watch) return follow(mirror, options);
  const { result, errors } = await mirror.pass({ reviewed: true });
  if (errors[0]) throw Object.assign(errors[0], { removed: result.removed });
  return result;
}

/** Resolves to the result of the last pass that did something. */
async function follow(mirror: Mirror, options: MirrorOptions): Promise<MirrorResult> {
  const { signal, onUpdate, onError = (error): void => process.emitWarning(error) } = options;
  const hints = new Hints(options);
  const stop = (): void => hints.stop();
  let last: MirrorResult | undefined;
  let failed: string[] = [];
  let told = '';
  const report = ({ result, errors, failed: more }: Outcome): boolean => {
    const acted = result.done.length + result.removed.length > 0;
    failed = [...new Set([...failed, ...more])];
    if (acted || !last) {
      last = result;
      onUpdate?.(result);
    }
    // Polling meets a failure again at every pass.
    const news = errors.map(({ message }) => message).join();
    if (!signal?.aborted && (news !== told || !options.poll)) for (const error of errors) onError(error);
    told = news;
    return acted;
  };
  const asOutcome = (error: Error): Outcome => ({ result: nothing(), errors: [error], failed: [] });

  signal?.addEventListener('abort', stop);
  try {
    signal?.throwIfAborted();
    let missed = false;
    for await (const run of hints.runs((survey) => mirror.survey(survey))) {
      if (!last) {
        report(await mirror.pass({ ...run, reviewed: true }));
        continue;
      }
      const earlier = failed;
      // What a pass that broke off would have seen is unknown, so the next one looks at all.
      const outcome: Outcome | Error = await mirror
        .pass(missed ? { ...run, scope: undefined } : run, true)
        .catch((error: Error) => error);
      missed = !('result' in outcome);
      if (missed) await mirror.survey(run).catch(() => {});
      const acted = report('result' in outcome ? outcome : asOutcome(outcome));
      const again = earlier.filter((path) => run.scope?.covers(path) === false);
      // Only real work brings a new try. The events of a failed try must not, or it would set itself off.
      if (!acted || again.length === 0) continue;
      failed = failed.filter((path) => !again.includes(path));
      report(await mirror.pass({ scope: new Scope(again) }, true).catch(asOutcome));
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
  }
  return last ?? nothing();
}

function nothing(): MirrorResult {
  return { done: [], skipped: [], removed: [] };
}
