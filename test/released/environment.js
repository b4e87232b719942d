// Turns the verdict of each test in corrected.js round: it must exist, and fail as the list says.
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { TestEnvironment } from 'jest-environment-node';
import { CORRECTED } from './corrected.js';
import { TREE } from './tree.js';

const nameOf = ({ name, parent }) => (parent.parent ? `${nameOf(parent)} ${name}` : name);
const testsIn = (block) => block.children?.flatMap(testsIn) ?? [block];

function textOf(kept) {
  // Jest keeps an error alone, or in a pair with the place of its test.
  const [error] = [kept].flat();
  return stripVTControlCharacters(`${error?.message}\n${error?.stack}`);
}

export default class CorrectedResults extends TestEnvironment {
  #listed;

  constructor(config, context) {
    super(config, context);
    this.#listed = CORRECTED.filter(({ file }) => join(TREE, file) === context.testPath);
  }

  handleTestEvent(event, state) {
    if (event.name === 'test_done') this.#judge(event.test);
    if (event.name !== 'run_start') return;
    const names = testsIn(state.rootDescribeBlock).map(nameOf);
    for (const test of this.#listed.flatMap(({ tests }) => tests)) {
      if (names.includes(test)) continue;
      state.unhandledErrors.push(new Error(`corrected.js names "${test}", which does not exist.`));
    }
  }

  #judge(test) {
    const entry = this.#listed.find(({ tests }) => tests.includes(nameOf(test)));
    if (!entry) return;
    const { errors } = test;
    if (errors.length === 0) errors.push(new Error('It passes, but corrected.js lists it.'));
    else if (errors.every((error) => entry.failure.test(textOf(error)))) errors.length = 0;
    else errors.push(new Error(`corrected.js expects it to fail with ${entry.failure}.`));
  }
}
