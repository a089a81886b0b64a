// Runs publint in strict mode, apart from one rule. It wants an ES module under every `module` condition, but a bundler
// that meets `require('named-glob')` must get the function, and only a CommonJS file can give that.

import { publint } from 'publint';
import { formatMessage } from 'publint/utils';

const { messages, pkg } = await publint({ strict: true, level: 'warning' });
const isMeant = ({ code, path }) => code === 'EXPORTS_MODULE_SHOULD_BE_ESM' && path.includes('require');
for (const message of messages.filter((one) => !isMeant(one))) {
  console.error(formatMessage(message, pkg));
  process.exitCode = 1;
}
