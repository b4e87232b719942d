import { afterAll, expect } from '@jest/globals';
import fc from 'fast-check';

/** `PROPERTY_SCALE` multiplies the inputs of every property, and `PROPERTY_SEED` picks others. */
const scale = Number(process.env.PROPERTY_SCALE ?? 1);
const seed = Number(process.env.PROPERTY_SEED ?? 1);
export const TIMEOUT = 120_000 * scale;

const outcomes: Record<string, number> = {};
afterAll(() => {
  if (scale === 1) return;
  const inputs = Object.values(outcomes).reduce((sum, count) => sum + count, 0);
  process.stdout.write(`${inputs} inputs: ${JSON.stringify(outcomes)}\n`);
});

/** Tries inputs until `attempt` throws. It returns each input's outcome, which is counted. */
export async function tryAll<Input>(
  runs: number,
  inputs: fc.Arbitrary<Input>,
  attempt: (input: Input) => Promise<string>,
) {
  const property = fc.asyncProperty(inputs, async (input) => {
    const outcome = await attempt(input);
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  });
  const result = await fc.check(property, { seed, numRuns: runs * scale });
  const failure = result.failed && `${fc.defaultReportMessage(result)}\n${result.errorInstance}`;
  expect(failure).toBe(false);
}
