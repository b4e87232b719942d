import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { enforceAccessControl, type ChosenRoute } from '../../server/src/internal.js';
import {
  chosenRoutes,
  endpointAt,
  graphqlPathOf,
  handshakePathOf,
  mountsOf,
} from './chosen-route.js';
import { controllersIn } from './controllers.js';
import {
  declaredRoutesOf,
  gatewayRouteOf,
  graphqlRoutesIn,
  type DeclaredRoute,
} from './declared-routes.js';
import { Gateways } from './gateways.js';
import { infoOf } from './graphql-call.js';
import { RUNTIME, type RuntimeSource } from './runtime.token.js';
import { judgeThroughout } from './subscriptions.js';
import type { Carrier } from './transport.js';

/** The kinds of call that an HTTP request carries. Others have no path for a rule to match. */
const CARRIED = ['http', 'graphql', 'ws'];

/** Applies the `accessControl` rules to the app's routes, resolvers and gateways. */
@Injectable()
export class AccessControlGuard implements CanActivate {
  readonly #declared = new WeakMap<object, WeakMap<object, DeclaredRoute[]>>();
  /** The arguments of messages that have passed, since Nest 12 asks twice about each. */
  readonly #passed = new WeakSet<object>();
  #graphql?: DeclaredRoute[];

  constructor(
    @Inject(RUNTIME) private readonly runtime: RuntimeSource,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    @Inject(Gateways) gateways: Gateways,
  ) {
    gateways.guard = this;
  }

  /** It runs for every route of the app, so with no rules it makes no promise. */
  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const runtime = this.runtime();
    const hasNoRules = !(runtime instanceof Promise) && runtime.accessControl.rules.length === 0;
    return hasNoRules || !CARRIED.includes(context.getType()) || this.#enforce(context);
  }

  async #enforce(context: ExecutionContext): Promise<boolean> {
    const runtime = await this.runtime();
    if (this.#passed.has(context.getArgs())) return true;
    await judgeThroughout(runtime, context, (carrier) => {
      const routes = this.#routesOf(context, carrier);
      // Whatever method opened its way, an operation or a message can do what a POST can.
      const alsoAs = context.getType() === 'http' ? undefined : 'POST';
      return enforceAccessControl(runtime, carrier.request, mountsOf(routes), routes, alsoAs);
    });
    if (context.getType() === 'ws') this.#passed.add(context.getArgs());
    return true;
  }

  #routesOf(context: ExecutionContext, { request, isHandshake }: Carrier): ChosenRoute[] {
    if (context.getType() === 'http') return chosenRoutes(request, this.#declaredFor(context));
    if (context.getType() === 'ws') {
      // Socket.IO also answers at every path below its own, and `ws` without a path at every one.
      const { nsp } = context.switchToWs().getClient<{ nsp?: { server: { path(): string } } }>();
      // An adapter may also set a path that the gateway does not know.
      const paths = nsp
        ? [nsp.server.path()]
        : [gatewayRouteOf(context.getClass(), '/').path, handshakePathOf(request)];
      return paths.flatMap((path) => endpointAt(path));
    }
    this.#graphql ??= graphqlRoutesIn(this.modules, this.config);
    const declared = this.#graphql.filter(({ isSocket }) => isHandshake || !isSocket);
    const reached = endpointAt(graphqlPathOf(request, declared), declared);
    if (!isHandshake) return reached;
    // A caller may have chosen the socket's path, but not its schema. An unknown one may be any endpoint's.
    const endpoints = declared.filter(({ isSocket }) => !isSocket);
    const serving = endpoints.filter(({ schema }) => schema && schema === infoOf(context)?.schema);
    const behind = serving.length > 0 ? serving : endpoints;
    return [...reached, ...behind.map((one) => ({ ...one, declaredPrefix: one.prefix }))];
  }

  #declaredFor(context: ExecutionContext): DeclaredRoute[] {
    const [type, handler] = [context.getClass(), context.getHandler()];
    const ofClass = this.#declared.get(type) ?? new WeakMap<object, DeclaredRoute[]>();
    const known = ofClass.get(handler);
    if (known) return known;
    const listed = controllersIn(this.modules).filter((controller) => controller.type === type);
    // A decorator may have made the instance from another class than the module lists.
    const routes = (listed.length > 0 ? listed : [{ type, modulePath: '' }]).flatMap((one) =>
      declaredRoutesOf(this.config, one, handler),
    );
    this.#declared.set(type, ofClass.set(handler, routes));
    return routes;
  }
}
