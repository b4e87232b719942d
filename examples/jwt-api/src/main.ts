import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';
import { loadSettings } from './settings.js';

const settings = loadSettings(process.env);
const app = await NestFactory.create(AppModule.register(settings), {
  logger: ['warn', 'error', 'fatal'],
  // A client's idle connections would otherwise hold up a shutdown.
  forceCloseConnections: true,
});

app.enableCors({ origin: settings.origin.origin });
app.enableShutdownHooks();

await app.listen(settings.port, settings.host);
console.log(`The API is running at ${await app.getUrl()}, for pages of ${settings.origin.origin}`);
