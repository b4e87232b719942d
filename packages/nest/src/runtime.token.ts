import type { Runtime } from '../../server/src/internal.js';

/** Provides a {@link RuntimeSource} to guards, in whichever module their controller is. */
export const RUNTIME = Symbol.for('nestjs-webauthn.runtime');

export type RuntimeSource = () => Runtime | Promise<Runtime>;
