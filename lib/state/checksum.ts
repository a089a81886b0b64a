/**
 * 16 hex digits that show damage and tell keys apart. They are no defence against forgery. Stored formats depend on
 * them. node:crypto would do as well, but takes longer to load than this takes to run.
 */
export function checksumOf(text: string): string {
  let low = 0x811c9dc5 | 0;
  let high = text.length;
  for (let index = 0; index < text.length; index++) {
    low = Math.imul(low ^ text.charCodeAt(index), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ low, 0x2c1b3c6d);
  }
  return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}
