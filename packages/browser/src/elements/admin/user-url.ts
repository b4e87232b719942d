/** Puts a user's id in the place of `{id}`. */
export function userUrl(template: string, id: string): string {
  // A browser reads these as steps in the path, however they are escaped, and would reach another route.
  if (/^\.{0,2}$/.test(id)) throw new TypeError(`The user id "${id}" cannot stand in a path.`);
  return template.replaceAll('{id}', encodeURIComponent(id));
}
