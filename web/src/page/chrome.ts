// The frame of the page: the theme, the widths of its sides, notices, and what the engine is doing.

import { find } from "./dom";

const THEME = "gramlab.theme";
/** Work that ends within so many milliseconds is not announced. */
const BRIEF = 400;

/** The system's theme holds until the user chooses one. */
export function startTheme(): void {
  const [root, system] = [document.documentElement, matchMedia("(prefers-color-scheme: dark)")];
  const isDark = (): boolean => (root.dataset.theme ?? (system.matches ? "dark" : "light")) === "dark";
  const label = (): void => {
    find("#theme").textContent = isDark() ? "Light theme" : "Dark theme";
  };
  const remembered = (theme?: string): string | null => {
    try {
      if (theme) {
        localStorage.setItem(THEME, theme);
      }
      return localStorage.getItem(THEME);
    } catch {
      return null;
    }
  };
  const theme = remembered();
  if (theme) {
    root.dataset.theme = theme;
  }
  find("#theme").onclick = (): void => {
    root.dataset.theme = isDark() ? "light" : "dark";
    remembered(root.dataset.theme);
    label();
  };
  system.onchange = label;
  label();
}

export function notice(message: string | null, { link, undo }: { link?: string; undo?(): void } = {}): void {
  const [bar, field] = [find("#notice"), find<HTMLInputElement>("#notice input")];
  bar.hidden = message === null;
  find("#notice span").textContent = message;
  find("#dismiss").onclick = (): void => notice(null);
  find("#undo").hidden = !undo;
  find("#undo").onclick = (): void => {
    notice(null);
    undo?.();
  };
  [field.hidden, field.value] = [link === undefined, link ?? ""];
  if (link !== undefined) {
    field.select();
  }
}

/** Shows the first of several things that are being done, once that has taken a while, with the button to stop it. */
export class Activity {
  private readonly doing = new Map<string, string>();
  private since = 0;
  private timer: ReturnType<typeof setInterval> | undefined;

  constructor(stop: () => void) {
    const button = find("#stop");
    button.onclick = stop;
    addEventListener("keydown", (event) => {
      if (
        event.key === "Escape" &&
        !event.defaultPrevented &&
        !button.hidden &&
        !document.querySelector("dialog[open]")
      ) {
        stop();
      }
    });
  }

  set(worker: "live" | "checker", activity: string | null): void {
    if (activity === null) {
      this.doing.delete(worker);
    } else {
      this.doing.set(worker, activity);
    }
    find(worker === "live" ? "#view" : "#problems").setAttribute("aria-busy", String(activity !== null));
    if (this.doing.size === 0) {
      clearInterval(this.timer);
      this.timer = undefined;
    } else if (this.timer === undefined) {
      this.since = performance.now();
      this.timer = setInterval(() => this.show(), BRIEF);
    }
    this.show();
  }

  private show(): void {
    const activity = this.doing.get("live") ?? this.doing.get("checker");
    const isShown = activity !== undefined && performance.now() - this.since >= BRIEF;
    const text = isShown ? `${activity}…` : "";
    if (find("#activity").textContent !== text) {
      find("#activity").textContent = text;
    }
    find("#stop").hidden = !isShown;
    document.body.classList.toggle("waiting", isShown && this.doing.has("live"));
  }
}

/** The line between the two sides can be dragged, or moved with the arrow keys. */
export function startDivider(): void {
  const divider = find("#divider");
  let share = 45;
  const move = (percent: number): void => {
    share = Math.round(Math.min(80, Math.max(20, percent)));
    find("main").style.setProperty("--left", `${share}%`);
    divider.setAttribute("aria-valuenow", String(share));
  };
  divider.onpointerdown = (event): void => divider.setPointerCapture(event.pointerId);
  divider.onpointermove = (event): void => {
    if (divider.hasPointerCapture(event.pointerId)) {
      move((100 * event.clientX) / innerWidth);
    }
  };
  divider.onkeydown = (event): void => move(share + ({ ArrowLeft: -5, ArrowRight: 5 }[event.key] ?? 0));
  move(share);
}
