/** The command line or the input is wrong. */
export class UsageError extends Error {}
