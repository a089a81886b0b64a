// A resolver as a middleware of Express 4 and 5. It needs only these few members of their objects.

import { checkOption, isRecord, own } from '../checks.js';
import { OptionError } from '../errors.js';
import { nearest, quote } from '../messages.js';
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
}

const TYPES: Record<keyof SendOptions, string[]> = {
  maxAge: ['number', 'string'],
  immutable: ['boolean'],
  cacheControl: ['boolean'],
  lastModified: ['boolean'],
  etag: ['boolean'],
  acceptRanges: ['boolean'],
  headers: ['object'],
  dotfiles: ['string'],
  start: ['number'],
  end: ['number'],
};

/** What to do in place of the options of other static servers. */
const ELSEWHERE: Record<string, string> = {
  root: 'Give cwd to the resolver.',
  index: 'Give index to the resolver.',
  extensions: 'Put a brace set into the template, as in :page*{,.html}',
};

type Request = Parameters<Middleware>[0];
type Response = Parameters<Middleware>[1];

export function createMiddleware<Hit extends { path: string; redirect?: string }>(
  resolve: (url: string) => Promise<Hit | null>,
  options: SendOptions | ((hit: Hit) => SendOptions | undefined) = {},
): Middleware {
  if (typeof options !== 'function') checkSendOptions(options);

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
    const sending = typeof options === 'function' ? options(hit) : options;
    if (sending !== options) checkSendOptions(sending ?? {});
    // The resolver has judged dot files, and a folder above the project may have a dot.
    response.sendFile(hit.path, { dotfiles: 'allow', ...sending });
    return true;
  }

  return (request, response, next) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') return next();
    answer(request, response).then((hasAnswered) => {
      if (!hasAnswered) next();
    }, next);
  };
}

function checkSendOptions(options: SendOptions): void {
  checkOption('The argument of middleware', options, isRecord(options), 'an object or a function');
  for (const [name, value] of Object.entries<unknown>({ ...options })) {
    if (value === undefined || value === null) continue;
    const types = own(TYPES, name);
    if (!types) {
      const meant = nearest(name, Object.keys(TYPES));
      const fix = own(ELSEWHERE, name) ?? (meant ? `Did you mean ${meant}?` : 'Leave it out.');
      throw new OptionError(`${quote(name)} is not an option of middleware. ${fix}`);
    }
    checkOption(name, value, types.includes(typeof value), `of the type ${types.join(' or ')}`);
  }
  const { dotfiles } = options;
  checkOption('dotfiles', dotfiles, /^(?:allow|deny|ignore)$/.test(dotfiles ?? 'allow'), 'one of allow, deny, ignore');
}
