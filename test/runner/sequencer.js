import Sequencer from '@jest/test-sequencer';

const SLOW = /[\\/]test[\\/](browser|clients|limits|model|prisma|production|storage)[\\/]/;

/** Until it has timed them, Jest starts with the largest files, and some of the slowest are small. */
export default class SlowFirst extends Sequencer {
  sort(tests) {
    const isSlow = ({ path, duration }) => duration === undefined && SLOW.test(path);
    return super.sort(tests).sort((a, b) => isSlow(b) - isSlow(a));
  }
}
