import * as api from './api.js';

/** What `require` gives, as glob-var does: the `glob` function, with every other export as a property. */
export default Object.assign(api.glob, api);
