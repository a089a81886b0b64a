// A resolver as a middleware of Express 4 and 5. It needs only these few members of their objects.

import { checkOption, isRecord } from '../options.js';
import { readUrl } from '../pattern/index.js';

interface Request {
  method?: string;
  url?: string;
  originalUrl?: string;
}

interface Response {
  redirect(status: number, url: string): unknown;
  sendFile(path: string, options: object): unknown;
}

export type Middleware = (request: Request, response: Response, next: (error?: unknown) => void) => void;

/** Those of `sendFile`, or a function that gives them for a file. */
export type SendOptions<Hit> = object | ((hit: Hit) => object | undefined);

export function createMiddleware<Hit extends { path: string; redirect?: string }>(
  resolve: (url: string) => Promise<Hit | null>,
  options: SendOptions<Hit> = {},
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
    const redirect = readUrl(url)?.names.length === 0 ? readUrl(originalUrl)?.withSlash : hit.redirect;
    if (redirect) {
      response.redirect(301, redirect);
      return true;
    }
    const own: object | undefined = typeof options === 'function' ? options(hit) : options;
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
