/**
 * The released tests that expect a wrong result. Each still runs, and must fail as `failure` says.
 * Any other failure breaks the promise to users: mend the code, and do not add it here.
 */
export const CORRECTED = [
  {
    reason: 'An enrolment proves nothing of its caller, so a stateless app gets no token to sign.',
    file: 'test/features/stateless.spec.ts',
    tests: ['a stateless firewall never hands an admin the token of the user whose key they enrol'],
    failure: /Cannot read properties of null \(reading 'sub'\)/,
  },
  {
    reason: "A password login counted at another tenant, as that tenant's user of the same ID.",
    file: 'test/features/tenants.spec.ts',
    tests: ["one tenant's pending user and step-up do not count at another"],
    failure: /Expected: "403 verification_required"\s+Received: "401 not_authenticated"/,
  },
  {
    reason: "A logged-in user had no limit at controllers, and could crowd out others' ceremonies.",
    file: 'test/limits/rate-limit.spec.ts',
    tests: [
      'the rate limit leaves a logged-in user their controllers and logout, but not the login',
    ],
    failure: /expected 200 "OK", got 429.*rate-limit\.spec\.ts:55:/s,
  },
  {
    reason: 'A login overwrote backup eligibility, so a synced passkey could pass as device-bound.',
    file: 'test/safety/counters.spec.ts',
    tests: [true, false].map(
      (flag) =>
        'nothing is written and no alarm raised before the signature holds ' +
        `then backup eligibility that becomes ${flag} is reported`,
    ),
    failure: /Received: (true|false).*counters\.spec\.ts:82:/s,
  },
  {
    reason: 'The store contract demanded that same overwriting of backup eligibility.',
    file: '../../test/released/own-parts.check.ts',
    tests: ['MemoryStore', 'TypeOrmStore'].map(
      (store) =>
        `${store}, under the contract of 0.1.0, ` +
        'records a login without lowering the counter or forgetting verification',
    ),
    failure: /backupEligible/,
  },
  {
    reason: "The options body [] was refused, though Symfony's clients send it for an empty one.",
    file: 'test/http/bad-input.spec.ts',
    tests: ['/login', '/devices/add', '/verify', '/admin/users/:id/devices/add'].map(
      (route) =>
        `malformed input at ${route} is refused at the options route, and opens no ceremony`,
    ),
    failure: /"a list",\s+- +"400 malformed_request",\s+\+ +"200"/,
  },
  {
    reason: 'A key with no origin or purpose was trusted, though section 8.4 asks for both.',
    file: 'test/attestation/formats/android-key.spec.ts',
    tests: ['an android-key statement is accepted with neither origin nor purpose'],
    failure: /The purpose of the key is not signing alone/,
  },
  {
    reason: "A spent link's page offered a button that could only fail. It says so at once.",
    file: 'test/browser/portal.spec.ts',
    tests: ['the portal in Chromium lets a user who lost their device back in by a link, once'],
    failure: /waiting for .*'Add this device'.*portal\.spec\.ts:160:/s,
  },
];
