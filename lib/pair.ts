/** A source, its destination, and the values that led from one to the other. */
export interface Pair<Values = Record<string, string>> {
  from: string;
  to: string;
  params: Values;
}

/** One reason why a batch was refused. */
export interface Conflict {
  from: string;
  to: string;
  reason: string;
}
