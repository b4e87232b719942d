import type { InjectionToken, ModuleMetadata, Type } from '@nestjs/common';
import type { RouteOptions, WebauthnOptions, WebauthnSettings } from '../../server/src/internal.js';

/** Provides the merged, unchecked options. */
export const WEBAUTHN_OPTIONS = Symbol.for('nestjs-webauthn.options');

interface Imports {
  /** Modules that export what the app's provider, guessers and handlers inject. */
  imports?: ModuleMetadata['imports'];
}

/** What `WebauthnModule.forRoot` takes. */
export interface WebauthnModuleOptions extends WebauthnOptions, Imports {}

/** A provider that gives `forRootAsync` its settings. */
export interface WebauthnOptionsFactory {
  createWebauthnOptions(): WebauthnSettings | Promise<WebauthnSettings>;
}

/** What `WebauthnModule.forRootAsync` takes: the routes as they stand, and a source for the rest. */
export interface WebauthnModuleAsyncOptions
  extends RouteOptions, Partial<WebauthnSettings>, Imports {
  /** Makes the settings from the providers that `inject` names. */
  useFactory?(this: void, ...dependencies: unknown[]): WebauthnSettings | Promise<WebauthnSettings>;
  /** The providers that `useFactory` is given. */
  inject?: InjectionToken[];
  /** A class that the module makes, and asks for the settings. */
  useClass?: Type<WebauthnOptionsFactory>;
  /** A provider from `imports` that the module asks for the settings. */
  useExisting?: InjectionToken<WebauthnOptionsFactory>;
}
