// The projects that come with the page: the first screen, the built-in grammars, and the lessons of the course with their exercises.

import lessons from "virtual:course";
import { newProject, type Project, UNNAMED } from "./project";

export type Part =
  | { kind: "prose"; html: string }
  | { kind: "cell"; code: string }
  | { kind: "exercise"; title: string; html: string; script: string };

export type Exercise = Extract<Part, { kind: "exercise" }>;

export interface Lesson {
  number: number;
  title: string;
  parts: Part[];
}

export const LESSONS: Lesson[] = lessons;
export const LESSON_VIEW = "Lesson";
export const CHECKS_VIEW = "Checks";

const FIRST_GRAMMAR = `# Type here, and everything else follows.
# Add  | E - E  or take a fix from below.
# You can also paste or drop a Bison or
# ANTLR grammar, or BNF from a book.

E -> E + E
   | E * E
   | ( E )
   | n
`;

export function firstProject(): Project {
  const texts = ["n + n * n", "n + n + n + n", "( n + n ) * n"];
  return newProject("Sums and products", { name: UNNAMED, text: FIRST_GRAMMAR }, { texts });
}

export function emptyProject(): Project {
  return newProject("Untitled", { name: UNNAMED, text: "" });
}

const grammars = import.meta.glob<string>("../../../core/grammars/*", {
  query: "?raw",
  import: "default",
  eager: true,
});

/** For those whose notation pins no examples. */
const TEXTS: Record<string, string[]> = {
  typed: ["var i: int;\nwhile i < 10 { i := i + 1; }", "var done: bool;\ndone := done + 1;"],
  offside: ["if:\n  first\n  second\nlast", "if:\n    first\n  second"],
};

/** The first line of each says what it is. */
export const BUILT_IN = Object.entries(grammars).map(([path, text]) => {
  const name = path.replace(/.*\//, "");
  const title = name.replace(/\..*/, "");
  const summary = text.match(/^# (.*)/)?.[1] ?? "";
  return {
    title,
    summary,
    project: (): Project => newProject(title, { name, text }, { texts: [...(TEXTS[title] ?? [""])] }),
  };
});

export function lessonProject({ number, title }: Lesson): Project {
  return newProject(title, { name: "lesson.gram", text: "" }, { lesson: number, view: LESSON_VIEW });
}

export function exerciseProject({ number }: Lesson, { title, script }: Exercise): Project {
  const file = { name: "exercise.gram", text: script };
  return newProject(`Lesson ${number}, ${title.toLowerCase()}`, file, { lesson: number, view: CHECKS_VIEW });
}

export function exercisesOf(lesson: Lesson): Exercise[] {
  return lesson.parts.filter((part) => part.kind === "exercise");
}
