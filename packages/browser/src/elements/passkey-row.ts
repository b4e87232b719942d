import type { Passkey } from '../client.js';
import { button, field, form, make, type Child } from './dom.js';
import { say } from './messages.js';

/** What a row asks its list to do. */
export interface RowActions {
  rename(label: string): unknown;
  setDisabled(disabled: boolean): unknown;
  remove(): unknown;
}

function nameOf({ label, provider, transports }: Passkey): string {
  const isKey = transports.includes('usb') || transports.includes('nfc');
  return label ?? provider ?? say(isKey ? 'unnamedKey' : 'unnamedPasskey');
}

function dateOf(moment: string, language: string | undefined): { date: string } {
  const format = (locale?: string): string =>
    new Date(moment).toLocaleDateString(locale, { dateStyle: 'medium' });
  try {
    return { date: format(language) };
  } catch {
    // The page's `lang` is not a valid tag.
    return { date: format() };
  }
}

function summaryOf(passkey: Passkey, language: string | undefined): HTMLElement {
  const { label, provider, createdAt, lastUsedAt } = passkey;
  const badges = (['current', 'synced', 'disabled'] as const)
    .filter((state) => passkey[state])
    .map((state) => make('span', 'badge', {}, say(state)));
  const facts = [
    label && provider,
    say('createdAt', dateOf(createdAt, language)),
    lastUsedAt
      ? say('lastUsedAt', dateOf(lastUsedAt, language))
      : !passkey.current && say('neverUsed'),
  ];
  const title = make('p', 'title', {}, make('bdi', 'name', {}, nameOf(passkey)), ...badges);
  return make('div', '', {}, title, make('p', 'hint', {}, facts.filter(Boolean).join(' · ')));
}

/** One passkey. It turns into a form to be renamed, and into a question to be removed. */
export function passkeyRow(passkey: Passkey, actions: RowActions, language?: string): HTMLElement {
  const row = make('li', 'passkey', { 'data-key': passkey.key });
  const summary = summaryOf(passkey, language);
  const bar = (...buttons: Child[]): HTMLElement => make('div', 'actions', {}, ...buttons);
  const opener = (text: string, onClick: () => unknown): HTMLButtonElement => {
    const control = button('small', text, onClick);
    control.setAttribute('aria-label', say('actionOn', { action: text, name: nameOf(passkey) }));
    return control;
  };

  function open(from: HTMLElement, editor: (cancel: HTMLElement) => HTMLElement): void {
    const close = (): void => {
      row.replaceChildren(summary, controls);
      from.focus();
    };
    const cancel = button('small', say('cancel'), close);
    const shown = editor(cancel);
    shown.addEventListener('keydown', ({ key }) => key === 'Escape' && close());
    row.replaceChildren(summary, shown);
    (shown.querySelector('input') ?? cancel).focus();
  }

  function renameForm(cancel: HTMLElement): HTMLElement {
    const input = make('input', 'input', { value: passkey.label ?? '', autocomplete: 'off' });
    const buttons = bar(button('primary small', say('save')), cancel);
    return form(() => actions.rename(input.value.trim()), field(say('label'), input), buttons);
  }

  function removeQuestion(cancel: HTMLElement): HTMLElement {
    const question = say(passkey.current ? 'removeCurrentQuestion' : 'removeQuestion');
    const buttons = bar(
      button('danger small', say('remove'), () => actions.remove()),
      cancel,
    );
    const group = { role: 'group', 'aria-label': question };
    return make('div', 'stack', group, make('p', '', {}, question), buttons);
  }

  const rename = opener(say('rename'), () => open(rename, renameForm));
  const remove = opener(say('remove'), () => open(remove, removeQuestion));
  const toggle = opener(say(passkey.disabled ? 'enable' : 'disable'), () =>
    actions.setDisabled(!passkey.disabled),
  );
  // Disabling the passkey of this login would log its user out at one click.
  const controls = bar(rename, !passkey.current && toggle, remove);
  row.append(summary, controls);
  return row;
}
