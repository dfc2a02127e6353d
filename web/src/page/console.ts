// The console: one entry at a time, as in the REPL, with the answers above it.

import { acceptCompletion } from "@codemirror/autocomplete";
import { insertNewline } from "@codemirror/commands";
import { Prec } from "@codemirror/state";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import type { Project } from "../work/project";
import { element, find } from "./dom";
import { basics, type Complete, completion, language } from "./editing";

/** So many entries are remembered, and so many answers shown. */
const KEPT = 100;

export interface Listener {
  /** Gives the answer, or nothing if the entry needs more lines. */
  run(entry: string): Promise<HTMLElement | null>;
  changed(): void;
  complete: Complete;
}

export class Console {
  private readonly log = find("#console .output");
  private readonly prompt = find("#prompt");
  private readonly view: EditorView;
  /** How far back in the history the entry is, and what was typed before going there. */
  private back = 0;
  private unsent = "";

  constructor(
    private project: Project,
    private readonly listener: Listener,
  ) {
    const enter = (): boolean => {
      void this.enter();
      return true;
    };
    const keys = keymap.of([
      { key: "Enter", run: enter, shift: insertNewline },
      { key: "ArrowUp", run: () => this.recall(1) },
      { key: "ArrowDown", run: () => this.recall(-1) },
      { key: "Tab", run: acceptCompletion },
    ]);
    const extensions = [
      basics("Console"),
      language("gram"),
      EditorView.lineWrapping,
      placeholder("A command such as :help, or a rule"),
      Prec.high(keys),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged && this.project.draft !== state.doc.toString()) {
          this.project.draft = state.doc.toString();
          listener.changed();
        }
      }),
      completion(listener.complete, (context) =>
        context.explicit || context.matchBefore(/^:\w*|\s--[a-z]*/)
          ? context.state.sliceDoc(0, context.pos)
          : null,
      ),
    ];
    this.view = new EditorView({ parent: find("#entry"), extensions });
    find("#enter").onclick = enter;
    find("#clear").onclick = (): void => {
      this.clear();
      this.focus();
    };
  }

  open(project: Project): void {
    [this.project, this.back] = [project, 0];
    this.clear();
    this.set(project.draft);
  }

  focus(): void {
    this.view.focus();
  }

  setModule(module: string): void {
    this.prompt.textContent = `${module}>`;
  }

  private clear(): void {
    this.log.replaceChildren();
    find("#clear").hidden = true;
  }

  private set(text: string): void {
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text },
      selection: { anchor: text.length },
    });
  }

  /** Only from the first line of an entry, or its last. */
  private recall(step: number): boolean {
    const { doc, selection } = this.view.state;
    const [history, back] = [this.project.history, this.back + step];
    const isAtEdge = doc.lineAt(selection.main.head).number === (step > 0 ? 1 : doc.lines);
    if (!isAtEdge || back < 0 || back > history.length) {
      return false;
    }
    this.unsent = this.back === 0 ? doc.toString() : this.unsent;
    this.back = back;
    this.set(back === 0 ? this.unsent : (history.at(-back) ?? ""));
    return true;
  }

  private async enter(): Promise<void> {
    const [entry, project] = [this.view.state.doc.toString(), this.project];
    if (entry.trim() === "") {
      return;
    }
    this.set("");
    this.back = 0;
    const earlier = project.history;
    project.history = [...earlier.filter((other) => other !== entry), entry].slice(-KEPT);
    this.listener.changed();
    const echo = element("div", { class: "echo" }, `${this.prompt.textContent} ${entry}`);
    const exchange = element("div", {}, echo);
    this.log.append(exchange);
    find("#clear").hidden = false;
    const answer = await this.listener.run(entry);
    if (!answer) {
      exchange.remove();
      project.history = earlier;
      this.set(`${entry}\n${this.view.state.doc}`);
      return;
    }
    exchange.append(answer);
    if (this.log.childElementCount > KEPT) {
      this.log.firstElementChild?.remove();
    }
    this.log.scrollTop = exchange.offsetTop;
  }
}
