import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export interface Program {
  /** The names that it may have on the PATH, best first. */
  names: string[];
  /** Where else it is looked for. */
  folders?: string[];
  /** The environment variable that gives its path. When it is set, the PATH is not searched. */
  variable: string;
  /** How to get it, such as "apt-get install chromium". */
  install: string;
}

function isExecutable(path: string) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function findProgram({ names, variable, folders: more = [] }: Program) {
  const given = process.env[variable];
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), ...more];
  const candidates = given
    ? [given]
    : names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return candidates.find(isExecutable);
}
