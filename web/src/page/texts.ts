// The texts, each with its count. The selected one is in an editor, and is the one that the views are about.

import { setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, placeholder } from "@codemirror/view";
import type { Count } from "../engine/protocol";
import type { Project } from "../work/project";
import { notice } from "./chrome";
import { button, element, find } from "./dom";
import { basics, type Complete, completion, diagnostic, update } from "./editing";

const PREVIEW = 200;

export interface Listener {
  changed(): void;
  selected(): void;
  complete: Complete;
}

/** With the label that it had before the last edit, if that was another. */
type Shown = Count & { before?: string };

export class Texts {
  private readonly list = find("#texts ol");
  private readonly view = new EditorView();
  private counts = new Map<string, Shown>();
  private badges: HTMLElement[] = [];
  private selected = 0;

  constructor(
    private project: Project,
    private readonly listener: Listener,
  ) {
    find("#add-text").onclick = (): void => {
      this.project.texts.push("");
      this.select(this.project.texts.length - 1);
      this.focus();
      listener.changed();
    };
  }

  get text(): string {
    return this.project.texts[this.selected] ?? "";
  }

  open(project: Project): void {
    this.project = project;
    this.counts.clear();
    this.select(0);
  }

  /** Adds those that it does not have, in the place of a single empty one. */
  add(texts: string[]): void {
    const own = this.project.texts;
    const more = texts.filter((text) => !own.includes(text));
    if (more.length > 0) {
      const kept = own.length === 1 && own[0] === "" ? [] : own;
      this.project.texts = [...kept, ...more];
      this.select(kept.length);
    }
  }

  /** A notice offers to bring them back. */
  remove(isUnwanted: (text: string, at: number) => boolean): void {
    const { project } = this;
    const gone = project.texts.filter(isUnwanted);
    if (gone.length === 0) {
      return;
    }
    const before = project.texts.filter((text, at) => at < this.selected && !isUnwanted(text, at)).length;
    const kept = project.texts.filter((text, at) => !isUnwanted(text, at));
    project.texts = kept.length > 0 ? kept : [""];
    this.select(Math.min(before, project.texts.length - 1));
    this.listener.changed();
    const undo = (): void => {
      this.add(gone);
      this.listener.changed();
    };
    if (gone.join("") !== "") {
      notice(gone.length === 1 ? "A text was removed." : `${gone.length} texts were removed.`, { undo });
    }
  }

  focus(): void {
    this.view.focus();
  }

  counted(text: string, result: Count | Error): void {
    const count: Count =
      result instanceof Error
        ? { label: "not counted", verdict: "unknown", reason: result.message, problems: [] }
        : result;
    const old = this.counts.get(text);
    const isNews = old && old.label !== count.label && ![old.verdict, count.verdict].includes("unknown");
    this.counts = new Map([...this.counts].filter(([known]) => this.project.texts.includes(known)));
    this.counts.set(text, { ...count, before: isNews ? old.label.replace(/ trees?$/, "") : undefined });
    this.showCounts();
  }

  private showCounts(): void {
    this.badges.forEach((badge, at) => {
      const count = this.counts.get(this.project.texts[at] ?? "");
      if (count) {
        // That nothing has been typed yet is no fault.
        const isBlank = count.verdict === "rejected" && this.project.texts[at] === "";
        badge.className = `count ${isBlank ? "unknown" : count.verdict}`;
        badge.textContent = (count.before ? `${count.before} → ` : "") + count.label;
        badge.title = count.reason ?? count.problems[0]?.message ?? "";
      }
    });
    const problems = this.counts.get(this.text)?.problems;
    if (problems) {
      const marks = problems.map((problem) => diagnostic(problem, this.view.state.doc.length));
      update(this.view, (state) => setDiagnostics(state, this.text ? marks : []));
    }
  }

  private select(selected: number): void {
    this.selected = selected;
    this.view.setState(EditorState.create({ doc: this.text, extensions: this.extensions() }));
    this.badges = [];
    this.list.replaceChildren(...this.project.texts.map((text, at) => this.row(text, at)));
    this.showCounts();
    this.listener.selected();
  }

  private row(text: string, at: number): HTMLElement {
    const choose = (): void => {
      this.select(at);
      this.focus();
    };
    const remove = (): void => {
      this.remove((_, other) => other === at);
      this.focus();
    };
    const badge = element("span", { class: "count" }, "…");
    this.badges.push(badge);
    const isSelected = at === this.selected;
    return element(
      "li",
      isSelected ? { "aria-current": "true" } : {},
      isSelected ? this.view.dom : button(text.slice(0, PREVIEW) || "ε", choose, { class: "preview" }),
      badge,
      button("×", remove, { class: "remove", "aria-label": `Remove number ${at + 1}` }),
    );
  }

  private extensions(): Extension {
    return [
      basics("Text"),
      EditorView.lineWrapping,
      placeholder("Type a text to parse"),
      completion(this.listener.complete, ({ explicit, state, pos }) =>
        explicit ? `:complete <<\u{E000}\n${state.sliceDoc(0, pos)}` : null,
      ),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged) {
          this.project.texts[this.selected] = state.doc.toString();
          this.showCountsSoon();
          this.listener.changed();
        }
      }),
    ];
  }

  /** The new text may have been counted as another one of the list. An editor takes no change while it is telling of one. */
  private showCountsSoon(): void {
    this.badges[this.selected]?.classList.add("outdated");
    queueMicrotask(() => this.showCounts());
  }
}
