export * from './api.js';
export { default } from './function.js';
