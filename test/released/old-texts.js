/** Texts that have changed by design, and by which released tests find a button. */
export const OLD_TEXTS = { addDevice: 'Add this device' };
