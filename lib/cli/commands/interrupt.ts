export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

// npx passes on a Ctrl-C that the terminal has sent to this process already. So soon after the first, it is no second.
const ECHO_MS = 500;

/** Runs work that the first signal asks to stop. A second one ends the process at once, after `beforeKill`. */
export async function interruptibly<T>(
  work: (stop: AbortController) => Promise<T>,
  beforeKill?: () => void,
): Promise<T> {
  const stop = new AbortController();
  let first: number | undefined;
  const release = (): void => SIGNALS.forEach((signal) => process.off(signal, interrupt));
  function interrupt(signal: NodeJS.Signals): void {
    stop.abort(new Error('Interrupted.'));
    if (performance.now() - (first ??= performance.now()) < ECHO_MS) return;
    release();
    beforeKill?.();
    process.kill(process.pid, signal === 'SIGHUP' ? 'SIGTERM' : signal);
  }
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    return await work(stop);
  } catch (error) {
    throw first !== undefined && error === stop.signal.reason ? new Error('Interrupted. Nothing was changed.') : error;
  } finally {
    // After a signal the handlers stay, so that its echo cannot cut the report short.
    if (first === undefined) release();
  }
}
