import { describe, expect, it } from '@jest/globals';
import { MemoryOptionsStorage } from 'nestjs-webauthn';

const later = Date.now() + 3_600_000;

/** Plays steps such as `+a` (save) and `-a` (take), and returns the keys that are left. */
async function leftAfter(steps: string, { maxCeremonies = 3, text = '{}' } = {}) {
  const storage = new MemoryOptionsStorage({ maxCeremonies });
  for (const [action, key] of steps.split(' ')) {
    await (action === '+' ? storage.saveCeremony(key, text, later) : storage.takeCeremony(key));
  }
  let left = '';
  for (const key of 'abcdef') if (await storage.takeCeremony(key)) left += key;
  return left;
}

describe('ceremonies in memory', () => {
  it.each([
    ['drop the oldest past the capacity', '+a +b +c +d +e', 'cde'],
    ['reuse the place of the oldest', '+a +b +c -a +d +e', 'cde'],
    ['reuse a place in the middle', '+a +b +c -b +d +e +f', 'def'],
    ['reuse the place of the newest', '+a +b +c -c +d +e', 'bde'],
    ['count as new when saved again', '+a +b +a +c +d', 'acd'],
  ])('%s', async (_, steps, left) => {
    expect(await leftAfter(steps)).toBe(left);
  });

  it('drop the oldest when their text outgrows the room', async () => {
    const text = 'x'.repeat(6 * 2 ** 20);
    expect(await leftAfter('+a +b +c -c +d', { maxCeremonies: 100, text })).toBe('bd');
  });
});
