// What the three editors have in common.

import { autocompletion, type CompletionContext, type CompletionResult } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Diagnostic } from "@codemirror/lint";
import type { EditorState, Extension, TransactionSpec } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, tooltips } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { mode } from "../../../kernel/src/highlighting/mode.js";
import type { Mark, Requests } from "../engine/protocol";

/** Asks the engine how a text can go on. */
export type Complete = (text: string) => Promise<Requests["complete"][1]>;

const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.meta, tags.atom], color: "var(--purple)" },
  { tag: tags.definition(tags.variableName), fontWeight: "bold" },
  { tag: tags.string, color: "var(--green)" },
  { tag: tags.operator, color: "var(--blue)" },
  { tag: tags.attributeName, color: "var(--amber)" },
  { tag: tags.comment, color: "var(--faint)" },
]);

/** Tab is left to the browser, so that no editor traps the keyboard. */
export function basics(name: string): Extension {
  return [
    history(),
    highlightSpecialChars(),
    syntaxHighlighting(colours),
    keymap.of([...defaultKeymap, ...historyKeymap]),
    tooltips({ parent: document.body }),
    EditorView.contentAttributes.of({ "aria-label": name }),
  ];
}

/** For what comes from the engine at any moment. The editor is first told of a selection that has just been made, or it would undo that. */
export function update(view: EditorView, transaction: (state: EditorState) => TransactionSpec): void {
  document.dispatchEvent(new Event("selectionchange"));
  view.dispatch(transaction(view.state));
}

export function language(notation: string): Extension {
  return StreamLanguage.define(mode(notation));
}

/** `question` gives the text to complete, or nothing where no list should open. */
export function completion(
  complete: Complete,
  question: (context: CompletionContext) => string | null,
): Extension {
  const source = async (context: CompletionContext): Promise<CompletionResult | null> => {
    const text = question(context);
    const answer = text === null ? null : await complete(text).catch(() => null);
    // A word that is whole needs no list.
    const typed = answer ? context.state.sliceDoc(context.pos - answer.length, context.pos) : "";
    const options = answer?.candidates.filter((word) => word !== typed).map((label) => ({ label })) ?? [];
    return answer && { from: context.pos - answer.length, options, filter: false };
  };
  // With nothing selected, Enter still ends the line.
  return autocompletion({ override: [source], icons: false, selectOnOpen: false });
}

/** The one change that turns a text into another, so that the cursor and the marks around it stay. */
export function difference(old: string, text: string): { from: number; to: number; insert: string } {
  const most = Math.min(old.length, text.length);
  let [start, end] = [0, 0];
  while (start < most && old[start] === text[start]) {
    start += 1;
  }
  while (end < most - start && old[old.length - 1 - end] === text[text.length - 1 - end]) {
    end += 1;
  }
  return { from: start, to: old.length - end, insert: text.slice(start, text.length - end) };
}

export function diagnostic({ span, level, message, notes }: Mark, length: number): Diagnostic {
  const [from, to] = [Math.min(span[0], length), Math.min(span[1], length)];
  return { from, to, severity: level, message: [message, ...notes].join("\n") };
}
