// Elements. A user's text only ever enters the page as a text node. `report` is the one place where HTML does.

import { messageOf } from "../errors";

type Child = Node | string;

export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Name] {
  const made = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) {
    made.setAttribute(key, value);
  }
  made.append(...children);
  return made;
}

export function button(
  label: Child,
  act: () => unknown,
  attributes: Record<string, string> = {},
): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, label);
  made.onclick = act;
  return made;
}

export function find<Found extends HTMLElement = HTMLElement>(selector: string): Found {
  const found = document.querySelector<Found>(selector);
  if (!found) {
    throw new Error(`the page has no ${selector}`);
  }
  return found;
}

/** To lay out more HTML than this takes a second or longer, in which the page cannot even be stopped. */
const LARGE = 1_500_000;

/** HTML from the engine, which has escaped all that users wrote, or from the course. */
export function report(html: string): HTMLElement {
  const made = element("div");
  const show = (): void => {
    made.innerHTML = html;
  };
  if (html.length <= LARGE) {
    show();
  } else {
    const size = `This report has ${Math.round(html.length / 1e6)} MB. The page will pause to show it. `;
    made.append(element("p", {}, size, button("Show it", show)));
  }
  return made;
}

/** Why there is no result. */
export function failure(error: unknown, retry?: () => void): HTMLElement {
  const made = element("p", { class: "failure" }, `${messageOf(error)}. Nothing that you typed is lost. `);
  made.append(...(retry ? [button("Run it again", retry)] : []));
  return made;
}

/** Gives a list its options, each as a value and a label. It leaves one alone that has them, since that may be open. */
export function setOptions(select: HTMLSelectElement, options: [string, string][], value: string): void {
  const present = [...select.options].map((option) => [option.value, option.label]);
  if (JSON.stringify(present) !== JSON.stringify(options)) {
    select.replaceChildren(...options.map(([value, label]) => new Option(label, value)));
  }
  select.value = value;
}

/** Replaces what an element holds. If that takes the focus away, the control in the same position gets it. */
export function refill(parent: HTMLElement, children: Child[], fallback?: () => void): void {
  const controls = (): HTMLElement[] => [...parent.querySelectorAll<HTMLElement>("button, select")];
  const position = controls().indexOf(document.activeElement as HTMLElement);
  parent.replaceChildren(...children);
  const heir = controls()[position];
  if (heir) {
    heir.focus({ preventScroll: true });
  } else if (position >= 0) {
    fallback?.();
  }
}
