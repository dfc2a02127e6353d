// The requests that the engine takes, each with its answer. `web/engine` is the other side. Offsets count as JavaScript's do.

/** Which file holds the grammar, and how it is loaded. */
export interface Grammar {
  file: string;
  lexer: string | null;
  notation: string | null;
}

export interface TextFile {
  name: string;
  text: string;
}

export type Span = [number, number];

export interface Place {
  file: string;
  span: Span;
}

export interface Mark {
  span: Span;
  level: "error" | "warning" | "hint";
  message: string;
  notes: string[];
}

export type Problem = Mark & Place;

export interface Fix {
  title: string;
  about: Place[];
  changes: (Place & { text: string })[];
}

/** What the session has after an edit. */
export interface Standing {
  grammar: Grammar;
  /** The one that goes with the notation that the grammar was found to be in. */
  extension: string;
  module: string;
  /** The same, unless the file ends in that module. */
  chosenModule: string | null;
  modules: string[];
  examples: string[];
}

export interface Count {
  label: string;
  verdict: "unique" | "ambiguous" | "rejected" | "unknown";
  reason: string | null;
  problems: Mark[];
}

export interface ViewKind {
  name: string;
  choices: { name: string; hasText: boolean }[];
}

export interface View {
  html: string;
  /** Whether it leaves something out that `whole` would show. */
  hasMore: boolean;
  fixes: string[];
  formats: ("svg" | "tex")[];
  /** Whether each assertion holds. */
  verdicts: boolean[];
}

/** What an entry at the console has done. */
export interface Entered {
  html: string;
  change: string | null;
  files: TextFile[];
  /** Whether its effect is in no file, so that a new engine must run it again. */
  lasts: boolean;
  /** The texts that it has pinned, and unpinned. */
  pinned: string[];
  unpinned: string[];
  standing: Standing;
}

type None = Record<string, never>;

/** A view, the number of its choice, and the text that it is about. */
export interface Question {
  name: string;
  number: number;
  text: string;
  whole: boolean;
}

export interface Requests {
  put: [TextFile, null];
  remove: [{ name: string }, null];
  /** Each character of the text stands for a byte. */
  decode: [TextFile, { text: string; guess: string | null }];
  arrange: [None, Grammar | null];
  views: [None, ViewKind[]];
  follow: [
    { grammar: Grammar; module: string | null },
    { change: string | null; error: string | null; standing: Standing },
  ];
  pin: [{ texts: string[] }, null];
  count: [{ text: string }, Count];
  view: [Question, View];
  download: [Question & { format: string }, string];
  /** It gives nothing for an entry that needs more lines. */
  run: [{ text: string }, Entered | null];
  fix: [{ number: number }, Entered];
  complete: [{ text: string }, { length: number; candidates: string[] }];
  check: [{ grammar: Grammar }, Problem[]];
  examine: [None, Problem[]];
  fixes: [None, Fix[]];
  describe: [{ number: number }, { text: string; span: Span } | null];
}

/** A worker is first given the module, or the address from which to fetch it. Then come requests as JSON. */
export type ToWorker = { module: WebAssembly.Module } | { address: string } | { request: string };

export type FromWorker = { module: WebAssembly.Module } | { reply: string } | { failure: string };
