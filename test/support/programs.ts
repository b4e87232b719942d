import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, it } from '@jest/globals';

interface Program {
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

/** A `describe` that is skipped if it lacks something, or fails then if WEBAUTHN_NO_SKIP=1. */
export function describeIf(isThere: boolean, advice: string) {
  return (title: string, body: () => void) => {
    if (isThere) return describe(title, body);
    if (process.env.WEBAUTHN_NO_SKIP === '1') {
      return it(title, () => {
        throw new Error(`This suite ${advice}`);
      });
    }
    // Jest's console would wrap the line in a stack trace.
    process.stderr.write(`Skipped "${title}", which ${advice}\n`);
    describe.skip(title, body);
  };
}

/** A `describeIf` for a program, whose path its body gets. */
export function describeWith(program: Program) {
  const advice = `needs ${program.names[0]}: run "${program.install}", or set ${program.variable}.`;
  return (title: string, body: (path: string) => void) => {
    const path = findProgram(program);
    describeIf(path !== undefined, advice)(title, () => body(path ?? ''));
  };
}

export const describeWithChromium = describeWith({
  names: ['chromium', 'chromium-browser', 'google-chrome'],
  variable: 'CHROMIUM_PATH',
  install: 'apt-get install chromium',
});
