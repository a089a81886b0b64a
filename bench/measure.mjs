// Timing, and the tables that show it.

/**
 * Runs the contenders in turn, round after round, and returns the median milliseconds of each.
 * The first round warms up, and hands each result to `check`. `before` runs ahead of every call, untimed.
 */
export async function race(contenders, { rounds, check, before }) {
  const entries = Object.entries(contenders);
  const times = new Map(entries.map(([name]) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    // A new order each round, so that none always inherits the garbage of the same neighbour.
    const order = entries.map((entry) => [round && Math.random(), entry]).sort(([a], [b]) => a - b);
    for (const [, [name, run]] of order) {
      before?.();
      const start = performance.now();
      const result = await run();
      if (round > 0) times.get(name).push(performance.now() - start);
      else check(result, name);
    }
  }
  return Object.fromEntries([...times].map(([name, all]) => [name, median(all)]));
}

export function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

/** A check that every contender gives the same list as the first. */
export function sameAsFirst() {
  const check = (paths, name) => {
    check.paths ??= paths;
    if (paths.length === 0 || paths.join('\n') !== check.paths.join('\n')) {
      throw new Error(`${name} gave other paths: ${paths.length}, against ${check.paths.length} from the first.`);
    }
  };
  return check;
}

export function printTable(title, rows) {
  const header = Object.keys(rows[0]);
  const cell = (value) =>
    value >= 100 || Number.isInteger(value)
      ? Math.round(value).toLocaleString('en')
      : (value.toPrecision?.(3) ?? value);
  const lines = [header, header.map(() => '---'), ...rows.map((row) => Object.values(row).map(cell))];
  console.log(`\n### ${title}\n\n${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`);
}
