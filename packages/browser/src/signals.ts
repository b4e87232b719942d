const METHODS = new Map<unknown, string>([
  ['unknownCredential', 'signalUnknownCredential'],
  ['allAcceptedCredentials', 'signalAllAcceptedCredentials'],
  ['currentUserDetails', 'signalCurrentUserDetails'],
]);

/** Some browsers never settle a signal, and a login must not wait for that. */
const PATIENCE = 500;

async function passOn({ type, options }: { type: unknown; options: unknown }): Promise<void> {
  const method: unknown = Reflect.get(PublicKeyCredential, METHODS.get(type) ?? '');
  if (typeof method === 'function') await Reflect.apply(method, PublicKeyCredential, [options]);
}

/** Tells the browser's passkey provider what the server said. One that cannot be told is skipped. */
export async function passSignalsOn(signals: unknown): Promise<void> {
  if (!Array.isArray(signals)) return;
  const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE));
  await Promise.race([Promise.allSettled(signals.map(passOn)), patience]);
}
