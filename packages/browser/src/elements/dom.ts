// Nodes are built one by one and never from markup, so that users' text stays text.

export type Child = Node | string | false | null;

/** Makes an element with the class `webauthn-<part>` for each word of `parts`. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  parts: string,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  if (parts) node.className = parts.replace(/\S+/g, 'webauthn-$&');
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter((child) => child !== false && child !== null));
  return node;
}

/** Without `onClick`, it submits its form. */
export function button(parts: string, text: string, onClick?: () => unknown): HTMLButtonElement {
  const node = make(
    'button',
    `button ${parts}`.trim(),
    { type: onClick ? 'button' : 'submit' },
    text,
  );
  if (onClick) node.addEventListener('click', onClick);
  return node;
}

export function form(onSubmit: () => unknown, ...children: Child[]): HTMLFormElement {
  const node = make('form', 'stack', {}, ...children);
  node.addEventListener('submit', (event) => {
    event.preventDefault();
    // The element may stand inside a form of the app's, which has not been submitted.
    event.stopPropagation();
    onSubmit();
  });
  return node;
}

export function field(label: string, input: HTMLInputElement): HTMLLabelElement {
  return make('label', 'field', {}, label, input);
}

export function usernameInput(autocomplete: string): HTMLInputElement {
  const plain = { autocapitalize: 'none', spellcheck: 'false' };
  return make('input', 'input', { name: 'username', autocomplete, dir: 'auto', ...plain });
}

let hints = 0;

/** A line of guidance, which screen readers read with `control`. */
export function hintFor(control: Element, text: string): HTMLElement {
  const id = `webauthn-hint-${++hints}`;
  control.setAttribute('aria-describedby', id);
  return make('p', 'hint', { id }, text);
}

/** A sentence with a name for its `{name}`, whose direction of writing stays its own. */
export function withName(text: string, name: string): Child[] {
  return text
    .split(/(\{name\})/)
    .map((part) => (part === '{name}' ? make('bdi', 'who', {}, name) : part));
}

/** Safari does not announce a list without bullets, unless it is given the role. */
export function list(rows: HTMLElement[], ifEmpty: string): HTMLElement {
  return rows.length > 0
    ? make('ul', 'list', { role: 'list' }, ...rows)
    : make('p', 'empty', {}, ifEmpty);
}

/** Names a button for screen readers, among others like it. */
export function labelled(control: HTMLButtonElement, label: string): HTMLButtonElement {
  control.setAttribute('aria-label', label);
  return control;
}
