// The typed front of `rewrite`. Its work is in rewrite/table.ts, which is loaded at the first call.

import { isRecord } from './checks.js';
import { noticesOfValues } from './diagnose/values.js';
import type { Patterns } from './pattern/types.js';
import type { RewriteOptions, Rewriter, RewriteRule } from './rewrite/rule.js';
import { createRewriter, rulesOf } from './rewrite/table.js';
import type { Target } from './template/mapping.js';

/**
 * Returns a function that gives the new path by the first rule that matches, or null. It touches no disk.
 *
 * @example
 * const redirect = rewrite([{ from: '/blog/:slug', to: '/posts/:slug', status: 301 }], { url: true });
 * redirect('/blog/cat?utm=x'); // => '/posts/cat?utm=x'
 * redirect.match('/blog/cat').rule.status; // => 301
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- With `unknown`, an interface would not fit.
export function rewrite<const Rule extends RewriteRule & Record<string, any>>(
  rules: readonly Rule[],
  options?: RewriteOptions,
): Rewriter<Rule>;
/**
 * The short form of a table: each key is a `from`, and its value the `to`. The first that matches wins.
 *
 * @example
 * rewrite({ '@ui/:path+': 'src/ui/:path+', '~/:path+': 'src/:path+' })('@ui/button'); // => 'src/ui/button'
 */
export function rewrite<const From extends string>(
  rules: { readonly [One in From]: Target<One> },
  options?: RewriteOptions<NoInfer<From>>,
): Rewriter<{ [One in From]: { from: One; to: Target<One> } }[From]>;
/**
 * Returns a function that gives the new path for a path, or null where `from` does not match. It touches no disk.
 *
 * @example
 * rewrite('src/:page*.md', 'site/:page*.html')('src/blog/a.md'); // => 'site/blog/a.html'
 */
export function rewrite<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: RewriteOptions<NoInfer<P>>,
): Rewriter<{ from: P; to: Target<P> }>;
export function rewrite(first: unknown, second?: unknown, third?: unknown): unknown {
  const hasTo = typeof second === 'string' || typeof second === 'function';
  const isTable = !hasTo && (isRecord(first) || (Array.isArray(first) && typeof first[0] !== 'string'));
  return isTable
    ? createRewriter(rulesOf(first), second as RewriteOptions | undefined, true, noticesOfValues)
    : createRewriter(
        [{ from: first, to: second } as RewriteRule],
        third as RewriteOptions | undefined,
        false,
        noticesOfValues,
      );
}
