// The grammar's side of the page: which file is shown, its notation, and its problems with their fixes.

import type { Fix, Place, Problem, Standing } from "../engine/protocol";
import { fileOf, isLexer, type Project, type ProjectFile, putFile, UNNAMED } from "../work/project";
import { button, element, find, refill, setOptions } from "./dom";
import { diagnostic } from "./editing";
import { type Listener as EditorListener, GrammarEditor } from "./grammar-editor";

const NOTATIONS: [string, string][] = [
  ["gram", "gramlab"],
  ["y", "Bison"],
  ["g4", "ANTLR"],
  ["tree-sitter", "tree-sitter's JSON"],
  ["bnf", "BNF"],
  ["ebnf", "EBNF"],
  ["abnf", "ABNF"],
  ["pest", "pest"],
  ["sdf", "SDF"],
  ["eag", "affix grammar"],
];
/** The list has so many problems. The editor marks all. */
const LISTED = 100;

export interface Listener extends Omit<EditorListener, "edited"> {
  changed(): void;
}

export class SourcePane {
  private readonly editor: GrammarEditor;
  private readonly files = find<HTMLSelectElement>("#file");
  private readonly notations = find<HTMLSelectElement>("#notation");
  private readonly list = find("#problems");
  private extension = "gram";
  private module = UNNAMED;
  /** What was last found, and the files that it is about. */
  private findings: { problems: Problem[]; fixes: Fix[]; files: readonly ProjectFile[] } | undefined;

  constructor(
    private project: Project,
    private readonly listener: Listener,
  ) {
    this.editor = new GrammarEditor({
      complete: listener.complete,
      describe: async (offset) => (this.isAtGrammar ? listener.describe(offset) : null),
      edited: (file) => {
        putFile(this.project, file);
        this.list.classList.add("outdated");
        listener.changed();
      },
    });
    this.files.onchange = (): void => this.show(this.files.value);
    this.notations.onchange = (): void => this.setGrammar({ notation: this.notations.value || null });
    find("#use-file").onclick = (): void => {
      this.setGrammar({ file: this.file.name, notation: null });
      this.editor.focus();
    };
    find("#use-lexer").onclick = (): void => {
      this.setGrammar({ lexer: this.file.name });
      this.editor.focus();
    };
    find("#remove-file").onclick = (): void => this.remove(this.file.name);
  }

  /** The one that is shown. */
  get file(): ProjectFile {
    const file =
      fileOf(this.project, this.editor.name ?? "") ?? fileOf(this.project, this.project.grammar.file);
    return file ?? { name: UNNAMED, text: "" };
  }

  /** A grammar that was typed or pasted gets the extension of its notation. ANTLR also wants it named as it names itself. */
  get fileToDownload(): ProjectFile {
    const stem = this.extension === "g4" ? this.module : UNNAMED;
    const extension = this.extension === "tree-sitter" ? "json" : this.extension;
    return this.file.name === UNNAMED ? { ...this.file, name: `${stem}.${extension}` } : this.file;
  }

  private get isAtGrammar(): boolean {
    return this.file.name === this.project.grammar.file;
  }

  open(project: Project): void {
    [this.project, this.findings] = [project, undefined];
    this.extension = project.grammar.notation ?? project.grammar.file.replace(/.*\./, "");
    this.editor.reset();
    this.list.replaceChildren();
    this.show(project.grammar.file);
  }

  /** Shows a file as the project has it now. */
  show(name: string = this.file.name): void {
    const { files, grammar } = this.project;
    const isOther = name !== this.editor.name;
    const file = fileOf(this.project, name) ?? this.file;
    this.editor.show(file, file.name === grammar.file ? this.extension : file.name.replace(/.*\./, ""));
    const role = (name: string): string =>
      name === grammar.lexer ? " (lexer)" : name === grammar.file && files.length > 1 ? " (grammar)" : "";
    setOptions(
      this.files,
      files.map(({ name }) => [name, name + role(name)]),
      file.name,
    );
    this.files.hidden = files.length === 1 && file.name === UNNAMED;
    const found = NOTATIONS.find(([extension]) => extension === this.extension)?.[1];
    const automatic = grammar.notation === null && found ? `${found} (found)` : "Find the notation";
    setOptions(this.notations, [["", automatic], ...NOTATIONS], grammar.notation ?? "");
    this.notations.hidden = !this.isAtGrammar;
    find("#use-file").hidden = this.isAtGrammar || isLexer(file);
    find("#use-lexer").hidden = !isLexer(file) || file.name === grammar.lexer;
    find("#remove-file").hidden = this.isAtGrammar;
    if (isOther) {
      this.mark();
    }
  }

  stand({ extension, module }: Standing): void {
    [this.extension, this.module] = [extension, module];
    this.show();
  }

  focus(): void {
    this.editor.focus();
  }

  /** Takes the problems of the project as it is now. */
  found(problems: Problem[], fixes: Fix[]): void {
    this.findings = { problems, fixes, files: this.project.files };
    this.mark();
    const rows = problems.slice(0, LISTED).map((problem) => this.row(problem));
    if (problems.length > LISTED) {
      rows.push(element("div", {}, `… and ${problems.length - LISTED} more`));
    }
    this.list.classList.remove("outdated");
    refill(this.list, rows, () => this.focus());
  }

  /** Says why there may be more problems than are shown. */
  gaveUp(reason: HTMLElement): void {
    this.list.prepend(reason);
  }

  private setGrammar(change: Partial<Project["grammar"]>): void {
    this.project.grammar = { ...this.project.grammar, ...change };
    this.show();
    this.listener.changed();
  }

  private remove(name: string): void {
    if (confirm(`Remove ${name} from this page?`)) {
      this.project.files = this.project.files.filter((file) => file.name !== name);
      this.setGrammar(name === this.project.grammar.lexer ? { lexer: null } : {});
      this.editor.focus();
    }
  }

  private fixesOf({ file, span }: Problem): Fix[] {
    const touches = (place: Place): boolean =>
      place.file === file && place.span[0] <= span[1] && span[0] <= place.span[1];
    return this.findings?.fixes.filter((fix) => fix.about.some(touches)) ?? [];
  }

  private mark(): void {
    const { name, text } = this.file;
    const problems = this.findings?.files === this.project.files ? this.findings.problems : [];
    const marked = (problem: Problem) => ({
      ...diagnostic(problem, text.length),
      actions: this.fixesOf(problem).map((fix) => ({ name: fix.title, apply: this.applying(fix) })),
    });
    this.editor.mark(problems.filter(({ file }) => file === name).map(marked));
  }

  private row(problem: Problem): HTMLElement {
    const { file, span, level, message, notes } = problem;
    const line = (fileOf(this.project, file)?.text ?? "").slice(0, span[0]).split("\n").length;
    const place = file === this.project.grammar.file ? `line ${line}` : `${file}:${line}`;
    const go = (): void => {
      this.show(file);
      this.editor.focus(span);
    };
    const fixes = this.fixesOf(problem).map((fix) => button(`Fix: ${fix.title}`, this.applying(fix)));
    const link = button(place, go, { class: "place", title: notes.join("\n") });
    return element(
      "div",
      { class: level },
      link,
      ": ",
      ...withCode(message),
      element("div", { class: "fixes" }, ...fixes),
    );
  }

  /** A fix only fits the texts that it was made for. */
  private applying({ changes }: Fix): () => void {
    const files = this.project.files;
    return () => {
      if (files !== this.project.files) {
        return;
      }
      for (const { file, span, text } of changes
        .toSorted((one, other) => one.span[0] - other.span[0])
        .reverse()) {
        const old = fileOf(this.project, file)?.text ?? "";
        putFile(this.project, { name: file, text: old.slice(0, span[0]) + text + old.slice(span[1]) });
      }
      this.list.classList.add("outdated");
      this.show(changes[0]?.file);
      this.editor.mark([]);
      this.listener.changed();
    };
  }
}

/** A message has symbols in backquotes. */
function withCode(message: string): (HTMLElement | string)[] {
  return message.split(/`([^`]+)`/).map((part, at) => (at % 2 === 0 ? part : element("code", {}, part)));
}
