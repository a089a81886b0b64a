// The names that work in progress has. They follow from a run's tag and an action's id, so a later run can find them.

import { append, folderOf, lastName } from '../../walk/paths.js';

export function newTag(): string {
  // It keeps runs apart, and is no secret: every temporary name is made by a call that fails where one exists.
  return Math.floor((1 + Math.random()) * 2 ** 32)
    .toString(16)
    .slice(1);
}

/** Where a source is while it is moved. The name starts with the old one. */
export function asideOf(source: string, tag: string, id: number | 'case'): string {
  let name = lastName(source);
  while (name.length > 70 && Buffer.byteLength(name) > 220) name = [...name].slice(0, -1).join('');
  return append(folderOf(source), `${name}.named-glob-${tag}-${id}`);
}

/** Where a copy is until it is whole. */
export function partOf(target: string, tag: string, id: number): string {
  return append(folderOf(target), `${partPrefix(tag)}${id}.part`);
}

export function partPrefix(tag: string): string {
  return `.named-glob-${tag}-`;
}
