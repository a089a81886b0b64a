import { setTimeout } from 'node:timers/promises';

/** Repeats a check until it passes. The time limit only turns a hang into a failure, with the check's own message. */
export async function until(check: () => unknown) {
  for (const start = Date.now(); ; await setTimeout(10)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() - start > 30_000) throw error;
    }
  }
}
