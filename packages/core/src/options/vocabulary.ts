// The specification's enumerations, for checking configuration and request bodies.
export const REQUIREMENTS = ['discouraged', 'preferred', 'required'] as const;
export const CONVEYANCES = ['none', 'indirect', 'direct', 'enterprise'] as const;
export const ATTACHMENTS = ['platform', 'cross-platform'] as const;
export const HINTS = ['security-key', 'client-device', 'hybrid'] as const;
