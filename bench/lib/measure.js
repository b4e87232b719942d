export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];
}

export const median = (values) => percentile(values, 0.5);

/** The CPU time of all this process's threads, in microseconds. */
export function cpuTime() {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/**
 * Lets each contender take a sample in every round, starting with another each time, so that a
 * change in the machine's pace falls on all alike. Returns the samples of each.
 */
export async function interleave(contenders, { warmUp, rounds }) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < warmUp + rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      const sample = await contenders[name](round);
      if (round >= warmUp) samples[name].push(sample);
    }
  }
  return samples;
}

/** Prints the median of each list of samples, and the median of its ratios to the first, by round. */
export function report(title, samples) {
  const [base] = Object.values(samples);
  console.log(`\n${title}`);
  for (const [name, values] of Object.entries(samples)) {
    const ratio = median(values.map((value, round) => value / base[round])).toFixed(2);
    console.log(
      `  ${name.padEnd(34)}${median(values).toFixed(1).padStart(10)}${ratio.padStart(8)}x`,
    );
  }
}
