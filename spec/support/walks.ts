/** An option that changes no result, but that only the walk through `glob` serves. */
export const THROUGH_GLOB = { stat: true };

export const WALKS = [
  ['the direct walk', {}],
  ['the glob walk', THROUGH_GLOB],
] as const;
