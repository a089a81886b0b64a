// Values as they stand in a URL.

/** Percent-encodes each segment. Half of a surrogate pair cannot be encoded, and a disk would store U+FFFD for it. */
export function encodePath(path: string): string {
  return path
    .replace(/\p{Surrogate}/gu, '\ufffd')
    .split('/')
    .map(encodeURIComponent)
    .join('/');
}

/** The same for a value in a URL that is built whole. The `@` of a scoped package stays readable. */
export function encodeValue(value: string): string {
  return !/[^\w./@-]/.test(value) ? value : encodePath(value).replaceAll('%40', '@');
}
