export * from './api.js';
export { default } from './index.js';
