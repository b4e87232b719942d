import { configurationError, isList } from '../../../core/src/internal.js';
import {
  UsernameTakenError,
  type Account,
  type SearchContext,
  type SignUpContext,
  type SignUpInput,
  type TenantContext,
  type UserProvider,
} from '../contracts/user-provider.js';
import { withDeadline } from '../store/deadline.js';
import { isImpossibleKey, isUniqueViolation } from './database-errors.js';

export function normalizeName(name: string): string {
  return name.trim().normalize('NFC');
}

/** The app's user provider, under a deadline and with its defaults applied. */
export class Accounts {
  constructor(
    private readonly provider: UserProvider,
    private readonly settings: { timeout: number; hasTenants: boolean },
  ) {}

  byId(id: string, rpId: string): Promise<Account | null> {
    return this.#find('findById', id, rpId);
  }

  byName(name: string, rpId: string): Promise<Account | null> {
    return this.#find('findByName', name, rpId);
  }

  get canSearch(): boolean {
    return typeof this.provider.search === 'function';
  }

  /** One page of the provider's search or, if it has none, the user of exactly this name. */
  async search(text: string, rpId: string, page: SearchContext): Promise<Account[]> {
    const { search } = this.provider;
    if (typeof search !== 'function') {
      const account = text === '' ? null : await this.byName(text, rpId);
      return account ? [account] : [];
    }
    const { timeout, hasTenants } = this.settings;
    const users = await withDeadline('userProvider.search', timeout, async (): Promise<unknown> =>
      Reflect.apply(search, this.provider, [text, hasTenants ? { ...page, rpId } : page]),
    );
    if (!isList(users)) {
      const mend = 'search() must give a list of users. If it has another purpose, rename it.';
      throw configurationError('userProvider', mend);
    }
    return users.slice(0, page.limit).map((user) => this.describe(user));
  }

  canonicalName(name: string): string {
    return this.provider.canonicalName?.(name) ?? name.toLowerCase();
  }

  describe(user: unknown): Account {
    const { id, name, displayName, roles, hasOtherLogin } = this.provider.describe(user);
    if (!id && id !== 0) {
      const mend = 'describe(user) gave no id. It must accept whatever the app puts in req.user.';
      throw configurationError('userProvider', mend);
    }
    return {
      user,
      id: String(id),
      name,
      displayName: displayName || name,
      // Anything but a list grants nothing: on a string, includes() would match part of a role.
      roles: Array.isArray(roles) ? roles : [],
      hasOtherLogin: hasOtherLogin === true,
    };
  }

  /** The id of whatever the app has put at `req.user`, or `null` if that is no user object. */
  idOf(user: unknown): string | null {
    try {
      return this.describe(user).id;
    } catch {
      return null;
    }
  }

  get checksSignUps(): boolean {
    return this.provider.checkSignUp !== undefined;
  }

  async checkSignUp(input: SignUpInput, context: SignUpContext): Promise<void> {
    await this.provider.checkSignUp?.(input, context);
  }

  async create(input: SignUpInput, context: SignUpContext): Promise<Account> {
    try {
      return this.describe(await this.provider.create?.(input, context));
    } catch (cause) {
      throw isUniqueViolation(cause) ? new UsernameTakenError({ cause }) : cause;
    }
  }

  get canRemove(): boolean {
    return this.provider.remove !== undefined;
  }

  async remove(account: Account): Promise<void> {
    await this.provider.remove?.(account.user);
  }

  async #find(
    method: 'findById' | 'findByName',
    key: string,
    rpId: string,
  ): Promise<Account | null> {
    // With one tenant there is no second argument: the app's own method may have a use for it.
    const tenant: [TenantContext] | [] = this.settings.hasTenants ? [{ rpId }] : [];
    const user = await withDeadline(`userProvider.${method}`, this.settings.timeout, async () => {
      try {
        return await this.provider[method](key, ...tenant);
      } catch (error) {
        if (isImpossibleKey(error)) return null;
        throw error;
      }
    });
    return user == null ? null : this.describe(user);
  }
}
