import { describe, it } from '@jest/globals';
import { findProgram, type Program } from './find-program.js';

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
  // The headless shell is the same engine with no windows, and opens a page in a third of the time.
  names: ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'],
  variable: 'CHROMIUM_PATH',
  install: 'apt-get install chromium-headless-shell',
});
