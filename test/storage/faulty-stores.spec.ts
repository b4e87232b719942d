import { describe, expect, it } from '@jest/globals';
import { MemoryStore } from 'nestjs-webauthn';
import { storeContract } from 'nestjs-webauthn/testing';

// Each store has one mistake that is easy to make on a real database.

class Upserting extends MemoryStore {
  async addCredential(entry, conditions) {
    const held = await this.findCredential(entry.credential.key);
    if (held) await this.removeCredential(held, held.key, { keepOne: false });
    return super.addCredential(entry, conditions);
  }
}

class ReadingThenDeleting extends MemoryStore {
  texts = new Map();
  async saveCeremony(key, text) {
    this.texts.set(key, text);
  }
  async takeCeremony(key) {
    const text = await this.texts.get(key);
    this.texts.delete(key);
    return text ?? null;
  }
}

class IgnoringCase extends MemoryStore {
  async listCredentials({ rpId, userId }) {
    return (await this.scanCredentials('', Infinity))
      .map(({ credential }) => credential)
      .filter((held) => held.rpId === rpId && held.userId.toLowerCase() === userId.toLowerCase())
      .sort((a, b) => a.createdAt - b.createdAt);
  }
}

class OverwritingCounter extends MemoryStore {
  counters = new Map();
  async recordUse(key, use) {
    const isRecorded = await super.recordUse(key, use);
    if (isRecorded) this.counters.set(key, use.signCount);
    return isRecorded;
  }
  async findCredential(key) {
    const held = await super.findCredential(key);
    return held && { ...held, signCount: this.counters.get(key) ?? held.signCount };
  }
}

class SignedCounter extends MemoryStore {
  async findCredential(key) {
    const held = await super.findCredential(key);
    return held && { ...held, signCount: held.signCount | 0 };
  }
}

class SpendingLinkLate extends MemoryStore {
  async addCredential(entry, { link, ...conditions }) {
    if (!link) return super.addCredential(entry, conditions);
    if (!(await this.findLink(link))) return 'link_invalid';
    const outcome = await super.addCredential(entry, conditions);
    if (outcome === 'added') await this.removeLinks(entry.credential, link);
    return outcome;
  }
}

describe('the store contract', () => {
  it.each([
    ['overwrites a credential', Upserting, 'refuses a credential ID that anyone holds'],
    ['takes a ceremony in two steps', ReadingThenDeleting, 'one of many simultaneous takers'],
    ['compares text without case', IgnoringCase, 'differ only in case'],
    ['lets the counter fall', OverwritingCounter, 'the highest of racing counters'],
    ['keeps the counter in a signed integer', SignedCounter, 'the highest counter'],
    ['spends a link after the insert', SpendingLinkLate, 'simultaneous enrolments spend a link'],
  ])('catches a store that %s', async (_fault, Store, title) => {
    const { run } = storeContract.find(({ name }) => name.includes(title));
    await run(new MemoryStore());
    await expect(run(new Store())).rejects.toMatchObject({ code: 'ERR_ASSERTION' });
  });
});
