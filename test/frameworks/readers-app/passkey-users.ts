export { MemoryUserProvider as PasskeyUsers } from 'nestjs-webauthn';
