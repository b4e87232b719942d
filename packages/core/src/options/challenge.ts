import { randomBytes } from 'node:crypto';
import { configurationError } from '../errors.js';
import { MIN_CHALLENGE_LENGTH, type RequestProfile } from './profiles.js';

// A call to the generator costs the same for 32 bytes as for 4096. Each byte is handed out once.
let unused = Buffer.alloc(0);

export function newChallenge({ challengeLength = 32 }: RequestProfile): Buffer {
  if (!Number.isInteger(challengeLength) || challengeLength < MIN_CHALLENGE_LENGTH) {
    throw configurationError('challengeLength', `use at least ${MIN_CHALLENGE_LENGTH} bytes.`);
  }
  if (unused.length < challengeLength) unused = randomBytes(Math.max(4096, challengeLength));
  const challenge = unused.subarray(0, challengeLength);
  unused = unused.subarray(challengeLength);
  return challenge;
}
