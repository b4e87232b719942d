import type { Passkey } from '../client.js';
import { button, field, form, hintFor, labelled, make, type Child } from './dom.js';
import type { Key, Texts } from './messages.js';
import { nameOf, summaryOf } from './passkey-summary.js';

/** What a row asks its list to do. */
export interface RowActions {
  /** Whether the viewer is known to be the owner, who cannot undo what an admin has disabled. */
  isOwn: boolean;
  rename(label: string): unknown;
  setDisabled(disabled: boolean): unknown;
  remove(): unknown;
  refuse(reason: string): unknown;
}

const bar = (...buttons: Child[]): HTMLElement => make('div', 'actions', {}, ...buttons);

/** One passkey. It turns into a form to be renamed, and into a question to be removed. */
export function passkeyRow(texts: Texts, passkey: Passkey, actions: RowActions): HTMLElement {
  const { key, label, current, disabled, disabledBy, last } = passkey;
  const row = make('li', 'passkey', { 'data-key': key });
  const opener = (parts: string, text: Key, onClick: () => unknown): HTMLButtonElement => {
    const [action, name] = [texts.say(text), nameOf(texts, passkey)];
    return labelled(button(parts, action, onClick), texts.say('actionOn', { action, name }));
  };

  function open(from: HTMLElement, editor: (cancel: HTMLElement) => HTMLElement): void {
    const close = (): void => {
      row.replaceChildren(summary, controls);
      from.focus();
    };
    const cancel = button('small', texts.say('cancel'), close);
    const shown = editor(cancel);
    shown.addEventListener('keydown', (event) => event.key === 'Escape' && close());
    row.replaceChildren(summary, shown);
    (shown.querySelector('input') ?? cancel).focus();
  }

  function renameForm(cancel: HTMLElement): HTMLElement {
    const input = make('input', 'input', { value: label ?? '', autocomplete: 'off', dir: 'auto' });
    const buttons = bar(button('primary small', texts.say('save')), cancel);
    return form(
      () => actions.rename(input.value.trim()),
      field(texts.say('label'), input),
      buttons,
    );
  }

  function removeQuestion(cancel: HTMLElement): HTMLElement {
    const question = texts.say(current ? 'removeCurrentQuestion' : 'removeQuestion');
    const buttons = bar(
      button('danger small', texts.say('remove'), () => actions.remove()),
      cancel,
    );
    const group = { role: 'group', 'aria-label': question };
    return make('div', 'stack', group, make('p', '', {}, question), buttons);
  }

  const invite = opener('invite', 'giveName', () => open(invite, renameForm));
  const rename = opener('small', 'rename', () => open(rename, renameForm));
  const toggle = opener('small', disabled ? 'enable' : 'disable', () =>
    actions.setDisabled(!disabled),
  );
  // It stays enabled, so that the keyboard reaches it and its reason.
  const remove = opener(last ? 'small barred' : 'small', 'remove', () =>
    last ? actions.refuse(texts.say('error.last_credential')) : open(remove, removeQuestion),
  );
  const isLocked =
    actions.isOwn && disabled && (disabledBy === 'admin' || disabledBy === 'counter');
  const note = last
    ? hintFor(remove, texts.say('lastHint'))
    : isLocked && make('p', 'hint', {}, texts.say('lockedHint'));
  const summary = summaryOf(texts, passkey, label === null && invite, note);
  // Disabling the passkey of this login would log its user out at one click.
  const controls = bar(rename, !current && !last && !isLocked && toggle, remove);
  row.append(summary, controls);
  return row;
}
