import { thrownBy } from './outcome';

/** What a refusal offers: by each meaning, the pattern that stands after it in a line "For …, write …". */
export function spellingsOf(call: () => unknown): Record<string, string> {
  const { code, message } = thrownBy(call);
  expect(code).toBe('ERR_PATTERN');
  const [, , , ...lines] = message.split('\n');
  return Object.fromEntries(lines.map((line) => /^(.*?), write (.*)$/.exec(line).slice(1)));
}
