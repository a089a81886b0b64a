// The routes of the three static servers. A theme's file goes before a module's, and that before a package's.

export const routes = {
  '/assets/:module(@*/*|[!@]*)/:file*': [
    'theme/:module/:file*',
    'modules/:module/public/:file*',
    'node_modules/:module/public/:file*',
  ],
  // A dot file is served only where a route spells it out.
  '/assets/:module/.version': 'modules/:module/public/.version',
};
