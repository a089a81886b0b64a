/** What a call throws. The test fails if it returns. */
export function thrownBy(call: () => unknown) {
  try {
    call();
  } catch (error) {
    return error as Error & { code?: string; index?: number; pattern?: string };
  }
  throw new Error('The call did not throw.');
}

export function systemError(code: string) {
  return Object.assign(new Error(`${code}: injected`), { code });
}
