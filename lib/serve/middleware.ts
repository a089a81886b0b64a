// A resolver as a middleware of Express 4 and 5. It needs only these few members of their objects.

import { checkOption, isRecord } from '../checks.js';
import { readUrl, withSlash } from '../rewrite/read-url.js';

/** What `app.use` of Express 4 and 5 takes. */
export type Middleware = (
  request: { method?: string; url?: string; originalUrl?: string },
  response: { redirect(status: number, url: string): unknown; sendFile(path: string, options: object): unknown },
  next: (error?: unknown) => void,
) => void;

/** The options of Express's `sendFile`. */
export interface SendOptions {
  /** How long a browser may keep the file: in milliseconds, or as text such as `'1y'`. */
  maxAge?: number | string;
  /** Tells a browser that the file does not change within `maxAge`. */
  immutable?: boolean;
  /** With `false`, no `Cache-Control` header is sent. */
  cacheControl?: boolean;
  /** With `false`, no `Last-Modified` header is sent. */
  lastModified?: boolean;
  /** With `false`, no `ETag` header is sent. Express 5 goes by the app's setting instead. */
  etag?: boolean;
  /** With `false`, a request for a range gets the whole file. */
  acceptRanges?: boolean;
  /** More headers for the response. */
  headers?: object;
  /** The default is `'allow'`, since the resolver has judged dot files already. */
  dotfiles?: 'allow' | 'deny' | 'ignore' | (string & {});
  /** The first byte of the file to send. */
  start?: number;
  /** The last byte of the file to send. */
  end?: number;
  /** @deprecated It has no effect. Give `cwd` to the resolver. */
  root?: string;
  /** @deprecated It has no effect. Give `index` to the resolver. */
  index?: boolean | string | string[];
  /** @deprecated It has no effect. Put a brace set into the template, as in `:page*{,.html}`. */
  extensions?: boolean | string | string[];
}

type Request = Parameters<Middleware>[0];
type Response = Parameters<Middleware>[1];

export function createMiddleware<Hit extends { path: string; redirect?: string }>(
  resolve: (url: string) => Promise<Hit | null>,
  options: SendOptions | ((hit: Hit) => SendOptions | undefined) = {},
): Middleware {
  checkOption(
    'The argument of middleware',
    options,
    isRecord(options) || typeof options === 'function',
    'an object or a function',
  );

  /** Says whether it has answered. */
  async function answer({ url = '', originalUrl = url }: Request, response: Response): Promise<boolean> {
    const hit = await resolve(url);
    if (!hit) return false;
    // At the mount point, Express makes the URL `/` whether or not the client has sent a slash.
    const redirect = readUrl(url)?.path === '/' ? readUrl(originalUrl) && withSlash(originalUrl) : hit.redirect;
    if (redirect) {
      response.redirect(301, redirect);
      return true;
    }
    const own = typeof options === 'function' ? options(hit) : options;
    // The resolver has judged dot files, and a folder above the project may have a dot.
    response.sendFile(hit.path, { dotfiles: 'allow', ...own, root: undefined });
    return true;
  }

  return (request, response, next) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') return next();
    answer(request, response).then((hasAnswered) => {
      if (!hasAnswered) next();
    }, next);
  };
}
