// The tabs of the views, and the one that is shown. The engine says which there are.

import type { Question, View, ViewKind } from "../engine/protocol";
import { CHECKS_VIEW, LESSON_VIEW } from "../work/library";
import type { Project } from "../work/project";
import { button, element, failure, find, refill, report } from "./dom";

const FORMATS = { svg: "SVG", tex: "LaTeX" };
const NO_CHECKS =
  "A command in the grammar, such as “:assert 1 n + n” or “:assert ll1”, is answered here as you type. That makes a link an exercise.";

export interface Listener {
  changed(): void;
  /** The selected one. */
  text(): string;
  fix(number: number): void;
  download(question: Question, format: string): void;
  retry(): void;
}

export class Views {
  private readonly tabs = find("#views .tabs");
  private readonly bar = find("#choices");
  private readonly panel = find("#view");
  private readonly downloads = element("span", { class: "downloads" });
  /** The choice that each view last had. */
  private readonly choices = new Map<string, number>();
  private isWhole = false;

  constructor(
    private project: Project,
    private readonly kinds: ViewKind[],
    private readonly listener: Listener,
  ) {
    this.tabs.onkeydown = (event): void => {
      const names = this.names();
      const at = names.indexOf(this.project.view);
      const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % names.length, Home: 0, End: -1 }[event.key];
      if (next !== undefined) {
        event.preventDefault();
        this.choose(names.at(next) ?? "");
        this.focus();
      }
    };
  }

  open(project: Project): void {
    this.project = project;
    if (!this.names().includes(project.view)) {
      project.view = this.names()[0] ?? "";
    }
    project.choice = this.kind()?.choices[project.choice] ? project.choice : 0;
    this.show();
  }

  focus(): void {
    this.tabs.querySelector<HTMLElement>("[aria-selected=true]")?.focus();
  }

  question(): Question | null {
    const { view: name, choice: number } = this.project;
    const choice = this.kind()?.choices[number];
    return choice
      ? { name, number, text: choice.hasText ? this.listener.text() : "", whole: this.isWhole }
      : null;
  }

  viewed(view: View | Error): void {
    const question = this.question();
    if (view instanceof Error || !question) {
      this.downloads.replaceChildren();
      refill(this.panel, [failure(view, this.listener.retry)]);
      return;
    }
    const fixes = view.fixes.map((fix, at) =>
      button(`Fix ${at + 1}: ${fix}`, () => this.listener.fix(at + 1)),
    );
    if (view.hasMore) {
      fixes.push(
        button("Show all", () => {
          this.isWhole = true;
          this.listener.changed();
        }),
      );
    }
    const content = [report(view.html), element("div", { class: "fixes" }, ...fixes)];
    if (question.name === CHECKS_VIEW && (view.verdicts.length > 0 || !view.html)) {
      content.unshift(summary(view.verdicts));
    }
    const unfolded = [...this.panel.querySelectorAll("details")].map(({ open }) => open);
    refill(this.panel, content, () => this.panel.focus());
    this.panel.querySelectorAll("details").forEach((details, at) => {
      details.open = unfolded[at] ?? false;
    });
    const download = (format: keyof typeof FORMATS): HTMLElement =>
      button(`↓ ${FORMATS[format]}`, () => this.listener.download(question, format), {
        "aria-label": `Download as ${FORMATS[format]}`,
      });
    refill(this.downloads, view.formats.map(download));
  }

  private names(): string[] {
    const names = this.kinds.map(({ name }) => name);
    return this.project.lesson === null ? names : [LESSON_VIEW, ...names];
  }

  private kind(): ViewKind | undefined {
    return this.kinds.find(({ name }) => name === this.project.view);
  }

  private choose(view: string, choice: number = this.choices.get(view) ?? 0): void {
    if (view !== this.project.view || choice !== this.project.choice) {
      this.choices.set(view, choice);
      Object.assign(this.project, { view, choice });
      this.show();
      this.listener.changed();
    }
  }

  private show(): void {
    const { view, choice } = this.project;
    this.isWhole = false;
    const tab = (name: string): HTMLElement =>
      button(name, () => this.choose(name), {
        role: "tab",
        "aria-selected": String(name === view),
        tabindex: name === view ? "0" : "-1",
      });
    refill(this.tabs, this.names().map(tab));
    const choices = this.kind()?.choices ?? [];
    const option = ({ name }: { name: string }, at: number): HTMLElement =>
      button(name, () => this.choose(view, at), { "aria-pressed": String(at === choice) });
    this.downloads.replaceChildren();
    refill(this.bar, [...choices.map(option), this.downloads]);
    this.bar.hidden = choices.length < 2;
    this.panel.replaceChildren();
    this.panel.setAttribute("aria-label", view);
    this.panel.hidden = view === LESSON_VIEW;
    find("#lesson").hidden = view !== LESSON_VIEW;
  }
}

function summary(verdicts: boolean[]): HTMLElement {
  if (verdicts.length === 0) {
    return element("p", {}, NO_CHECKS);
  }
  const passed = verdicts.filter(Boolean).length;
  const text =
    passed === verdicts.length ? "All checks pass." : `${passed} of ${verdicts.length} checks pass.`;
  return element("p", { class: `count ${passed === verdicts.length ? "unique" : "rejected"}` }, text);
}
