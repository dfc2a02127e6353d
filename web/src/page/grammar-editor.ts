// The editor of the project's files, one at a time. Each keeps its own history of changes.

import { isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Annotation, Compartment, EditorState, type Extension } from "@codemirror/state";
import { EditorView, hoverTooltip, keymap, lineNumbers, placeholder, type Tooltip } from "@codemirror/view";
import type { Span, TextFile } from "../engine/protocol";
import { element, find } from "./dom";
import { basics, type Complete, completion, difference, language, update } from "./editing";

export interface Listener {
  edited(file: TextFile): void;
  complete: Complete;
  describe(offset: number): Promise<{ text: string; span: Span } | null>;
}

/** Marks a change that the project has already. */
const known = Annotation.define<boolean>();

export class GrammarEditor {
  private readonly view = new EditorView({ parent: find("#editor") });
  private readonly colouring = new Compartment();
  private readonly states = new Map<string, EditorState>();
  private notation: string | undefined;
  private shown: TextFile | undefined;

  constructor(private readonly listener: Listener) {}

  get name(): string | undefined {
    return this.shown?.name;
  }

  /** Forgets the files of the last project. */
  reset(): void {
    this.states.clear();
    this.shown = undefined;
  }

  /** A new text for the same file is a change that the user can undo. */
  show(file: TextFile, notation: string): void {
    const isOther = file.name !== this.shown?.name;
    if (isOther) {
      if (this.shown) {
        this.states.set(this.shown.name, this.view.state);
      }
      const extensions = this.extensions();
      this.view.setState(this.states.get(file.name) ?? EditorState.create({ doc: file.text, extensions }));
    }
    const old = isOther || file.text !== this.shown?.text ? this.view.state.doc.toString() : file.text;
    this.shown = file;
    if (old !== file.text) {
      const changes = difference(old, file.text);
      const effects = EditorView.scrollIntoView(changes.from, { y: "nearest", yMargin: 40 });
      this.view.dispatch({ changes, effects, annotations: [known.of(true), isolateHistory.of("full")] });
    }
    if (isOther || notation !== this.notation) {
      this.notation = notation;
      update(this.view, () => ({ effects: this.colouring.reconfigure(language(notation)) }));
    }
  }

  mark(diagnostics: Diagnostic[]): void {
    update(this.view, (state) => setDiagnostics(state, diagnostics));
  }

  focus(span?: Span): void {
    if (span) {
      const anchor = Math.min(span[0], this.view.state.doc.length);
      this.view.dispatch({
        selection: { anchor },
        effects: EditorView.scrollIntoView(anchor, { y: "center" }),
      });
    }
    this.view.focus();
  }

  private extensions(): Extension {
    return [
      basics("Grammar"),
      this.colouring.of([]),
      lineNumbers(),
      lintGutter(),
      bracketMatching(),
      placeholder("Type rules, such as  E -> E + E | n"),
      keymap.of([...searchKeymap, ...lintKeymap]),
      hoverTooltip((_, offset) => this.tooltip(offset)),
      completion(this.listener.complete, (context) => {
        const line = context.state.doc.lineAt(context.pos);
        const isWanted = context.explicit || context.matchBefore(/[\p{L}\p{N}_]{2}|^:\w*|\{\w+/u);
        return isWanted ? line.text.slice(0, context.pos - line.from) : null;
      }),
      EditorView.updateListener.of(({ docChanged, state, transactions }) => {
        if (docChanged && this.shown && !transactions.some((own) => own.annotation(known))) {
          this.shown = { name: this.shown.name, text: state.doc.toString() };
          this.listener.edited(this.shown);
        }
      }),
    ];
  }

  private async tooltip(offset: number): Promise<Tooltip | null> {
    const found = await this.listener.describe(offset);
    const dom = element("div", { class: "description" }, found?.text ?? "");
    return found && { pos: found.span[0], end: found.span[1], create: () => ({ dom }) };
  }
}
