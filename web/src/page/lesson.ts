// A lesson of the course. Its cells are entries for the console, so what they declare appears in the grammar's editor.

import {
  type Exercise,
  exerciseProject,
  LESSONS,
  type Lesson,
  lessonProject,
  type Part,
} from "../work/library";
import type { Project } from "../work/project";
import { button, element, find, report } from "./dom";

const GUIDE =
  "Press Run on each cell in turn. The rules go into the grammar, where you can change them, and every view follows. " +
  "An exercise opens as a grammar of its own.";

export interface Listener {
  run(entry: string): Promise<HTMLElement | null>;
  /** Opens what the user has made of a project before, or else the project. */
  resume(project: Project): void;
  open(project: Project): void;
}

export class LessonPane {
  private readonly panel = find("#lesson");
  private shown: number | null = null;
  private title = "";

  constructor(private readonly listener: Listener) {}

  /** The answers stay while the student is in the lesson's exercises. */
  open({ lesson: number, title }: Project): void {
    this.title = title;
    const lesson = LESSONS.find((lesson) => lesson.number === number);
    if (number !== this.shown) {
      this.shown = number;
      this.panel.replaceChildren(...(lesson ? this.content(lesson) : []));
      this.panel.scrollTop = 0;
    }
  }

  private content(lesson: Lesson): HTMLElement[] {
    const again = (): void => {
      this.shown = null;
      this.listener.open(lessonProject(lesson));
    };
    const next = LESSONS.filter(({ number }) => number === lesson.number + 1);
    return [
      element("p", { class: "guide" }, `${GUIDE} `, button("Start over", again)),
      ...lesson.parts.map((part) => this.part(lesson, part)),
      ...next.map((own) => button(`Next: ${own.title}`, () => this.listener.resume(lessonProject(own)))),
    ];
  }

  private part(lesson: Lesson, part: Part): HTMLElement {
    switch (part.kind) {
      case "prose":
        return element("div", { class: "prose" }, report(part.html));
      case "exercise":
        return this.exercise(lesson, part);
      case "cell":
        return this.cell(lesson, part.code);
    }
  }

  private exercise(lesson: Lesson, exercise: Exercise): HTMLElement {
    const open = (): void => this.listener.resume(exerciseProject(lesson, exercise));
    const anew = (): void => this.listener.open(exerciseProject(lesson, exercise));
    const label = `Open ${exercise.title.toLowerCase()}`;
    return element(
      "div",
      { class: "prose" },
      report(exercise.html),
      element("p", {}, button(label, open), " ", button("Begin it anew", anew)),
    );
  }

  private cell(lesson: Lesson, code: string): HTMLElement {
    const output = element("div", { class: "answer" });
    const run = async (): Promise<void> => {
      if (this.title !== lesson.title) {
        this.listener.resume(lessonProject(lesson));
      }
      output.replaceChildren((await this.listener.run(code)) ?? "");
    };
    const row = element("div", { class: "cell" }, element("pre", {}, code), button("Run", run));
    return element("div", {}, row, output);
  }
}
