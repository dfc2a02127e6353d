// What a user works on: files, texts, and what the page shows of them. It is plain data, which storage and links hold as JSON.

import type { Grammar, TextFile } from "../engine/protocol";

export interface ProjectFile extends TextFile {
  /** Whether its lines ended in CR LF when it came. Its text has LF alone. */
  hasReturns?: boolean;
}

/** All that the session's grammar depends on. */
export interface Source {
  files: readonly ProjectFile[];
  grammar: Grammar;
  /** The current module, unless that is the one that the file ends in. */
  module: string | null;
}

/** What a link carries. */
export interface Shared extends Source {
  title: string;
  texts: string[];
  view: string;
  choice: number;
  lesson: number | null;
}

export interface Project extends Shared {
  /** The entries of the console, and those of them whose effect is in no file. */
  history: string[];
  settings: string[];
  /** What stands at its prompt. */
  draft: string;
  /** Whether it began as someone's link. */
  isFromLink: boolean;
}

/** A name that tells no notation, so that the text may be in any. */
export const UNNAMED = "grammar";

export function newProject(title: string, file: TextFile, more: Partial<Project> = {}): Project {
  return {
    title,
    files: [file],
    grammar: { file: file.name, lexer: null, notation: null },
    module: null,
    texts: [""],
    view: "Trees",
    choice: 0,
    lesson: null,
    history: [],
    settings: [],
    draft: "",
    isFromLink: false,
    ...more,
  };
}

/** Files and grammars are replaced and never changed, so this stays as it is. */
export function sourceOf({ files, grammar, module }: Source): Source {
  return { files, grammar, module };
}

export function isSameSource(one: Source, other: Source): boolean {
  return one.files === other.files && one.grammar === other.grammar && one.module === other.module;
}

export function fileOf(project: Source, name: string): ProjectFile | undefined {
  return project.files.find((file) => file.name === name);
}

/** Adds a file, or gives one a new text. */
export function putFile(project: Source, file: ProjectFile): void {
  const old = fileOf(project, file.name);
  project.files = old
    ? project.files.map((other) => (other === old ? { ...old, ...file } : other))
    : [...project.files, file];
}

/** Copies of the files that some others are about to replace, unless those are only pictures or handouts. */
export function backupsFor(project: Source, written: readonly TextFile[]): ProjectFile[] {
  const isPrecious = ({ name }: TextFile): boolean =>
    !/\.(svg|dot|tex|bak)$/.test(name) && written.every((other) => other.name !== `${name}.bak`);
  const replaced = written.filter(isPrecious).flatMap(({ name }) => fileOf(project, name) ?? []);
  return replaced.map((file) => ({ ...file, name: `${file.name}.bak` }));
}

export function isLexer({ name }: TextFile): boolean {
  return /\.(l|ll|lex)$/.test(name);
}

export function sharedPart({ title, files, grammar, module, texts, view, choice, lesson }: Shared): Shared {
  return { title, files, grammar, module, texts, view, choice, lesson };
}

function malformed(): never {
  throw new Error("it is not in the form that gramlab writes");
}

function record(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : malformed();
}

function text(value: unknown): string {
  return typeof value === "string" ? value.replace(/\r\n?/g, "\n") : malformed();
}

function optional(value: unknown): string | null {
  return value === null || value === undefined ? null : text(value);
}

function list<Item>(value: unknown, item: (value: unknown) => Item): Item[] {
  return Array.isArray(value) ? value.map(item) : malformed();
}

/** Takes from some JSON what a link may carry, and nothing else. */
export function readShared(json: unknown): Project {
  const given = record(json);
  const grammar = record(given.grammar);
  const files = list(given.files, record).map((file) => ({
    name: text(file.name),
    text: text(file.text),
    ...(file.hasReturns === true && { hasReturns: true }),
  }));
  const main = files.find((file) => file.name === grammar.file) ?? malformed();
  if (new Set(files.map((file) => file.name)).size < files.length) {
    malformed();
  }
  const texts = list(given.texts ?? [], text);
  return newProject(optional(given.title)?.slice(0, 100) ?? main.name, main, {
    files,
    grammar: { file: main.name, lexer: optional(grammar.lexer), notation: optional(grammar.notation) },
    module: optional(given.module),
    texts: texts.length > 0 ? texts : [""],
    view: optional(given.view) ?? "Trees",
    choice: Number.isInteger(given.choice) ? Number(given.choice) : 0,
    lesson: Number.isInteger(given.lesson) ? Number(given.lesson) : null,
  });
}

export function readProject(json: unknown): Project {
  const { history, settings, draft, isFromLink } = record(json);
  return {
    ...readShared(json),
    history: list(history, text),
    settings: list(settings, text),
    draft: optional(draft) ?? "",
    isFromLink: isFromLink === true,
  };
}
