import { describe, expect, it } from '@jest/globals';
import { All, Controller, Get, Module, Post, Version, VersioningType } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { startApp } from '../support/app.js';

function controllerWith(route: MethodDecorator, base = {}, ...more: MethodDecorator[]) {
  @Controller(base)
  class PasswordController {
    @route
    handle() {}
  }
  const { prototype } = PasswordController;
  const descriptor = Object.getOwnPropertyDescriptor(prototype, 'handle');
  for (const decorate of more) decorate(prototype, 'handle', descriptor);
  return PasswordController;
}

const configure = (nest) =>
  nest.enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });

async function warningsOf(setup) {
  const { log } = await startApp({}, setup);
  return log.filter((line) => line.includes('hides the other'));
}

describe("a route of the app on the path of one of the module's", () => {
  it.each([
    ['POST /login', 'firewall.authentication', Post('login'), {}],
    ['POST /login', 'firewall.authentication', All('login'), {}],
    ['POST /login', 'firewall.authentication', Post('login'), { version: '2' }],
    ['POST /logout', 'firewall.logout', Post(), { path: ['bye', 'Logout/'] }],
    ['POST /devices/add', 'controllers.creation.mine', Post('/add'), { path: 'devices' }],
  ])('is named at boot: %s', async (route, key, decorator, base) => {
    expect(await warningsOf({ controllers: [controllerWith(decorator, base)] })).toEqual([
      expect.stringContaining(`${route} is a route of both PasswordController and ${key},`),
    ]);
  });

  it('is named when it declares the default version', async () => {
    const controllers = [controllerWith(Post('login'), { version: '2' }, Version(['1', '3']))];
    expect(await warningsOf({ controllers, configure })).toHaveLength(1);
  });

  it('is named when a header picks versions and one of the two answers them all', async () => {
    const byHeader = (nest) =>
      nest.enableVersioning({ type: VersioningType.HEADER, header: 'Version' });
    const controllers = [controllerWith(Post('login'), { version: '1' })];
    expect(await warningsOf({ controllers, configure: byHeader })).toHaveLength(1);
  });

  it('is not, when its method, host, version or module keeps it apart', async () => {
    @Module({ controllers: [controllerWith(Post('login'))] })
    class AdminModule {}
    const imports = [AdminModule, RouterModule.register([{ path: 'admin', module: AdminModule }])];
    const controllers = [
      controllerWith(Get('login')),
      controllerWith(Post('login'), { host: 'admin.localhost' }),
      controllerWith(Post('login'), {}, Version('2')),
    ];
    expect(await warningsOf({ imports, controllers, configure })).toEqual([]);
  });
});
