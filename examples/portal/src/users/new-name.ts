import { BadRequestException } from '@nestjs/common';

const MAX_LENGTH = 256;

/** Holds a name that an admin typed to the rules of sign-up, so that its owner can log in by it. */
export function parseNewName(given: unknown): string {
  const name = typeof given === 'string' ? given.trim().normalize('NFC') : '';
  if (name === '') throw new BadRequestException('Please enter a username.');
  if (/[\p{Cc}\p{Cs}]/u.test(name)) {
    throw new BadRequestException('This username has a character that cannot be used.');
  }
  if ([...name].length > MAX_LENGTH) {
    throw new BadRequestException(`A username may have at most ${MAX_LENGTH} characters.`);
  }
  return name;
}
