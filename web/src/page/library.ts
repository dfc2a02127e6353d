// The dialog behind Open: the user's own grammars, the course, and the built-in grammars.

import {
  BUILT_IN,
  emptyProject,
  exerciseProject,
  exercisesOf,
  LESSONS,
  type Lesson,
  lessonProject,
} from "../work/library";
import { fileOf, type Project } from "../work/project";
import { allStored, forget, type Stored } from "../work/storage";
import { button, element, find, refill } from "./dom";

export interface Listener {
  open(project: Project | Stored): void;
  resume(project: Project): void;
  chooseFiles(): void;
}

export class Library {
  private readonly dialog = find<HTMLDialogElement>("#library");

  constructor(private readonly listener: Listener) {}

  /** The project with the id `open` cannot be deleted. */
  show(open: string): void {
    const own = allStored().map((stored) => this.own(stored, open));
    const builtIn = BUILT_IN.map(({ title, summary, project }) =>
      element(
        "li",
        {},
        this.choice(title, () => this.listener.open(project())),
        element("span", {}, summary),
      ),
    );
    refill(this.dialog, [
      element(
        "div",
        { class: "bar" },
        element("h2", {}, "Open"),
        this.choice("An empty grammar", () => this.listener.open(emptyProject())),
        this.choice("Files from this computer…", this.listener.chooseFiles),
        this.choice("Close", () => undefined),
      ),
      ...section("Your grammars, in this browser", own),
      ...section(
        "A parsing course",
        LESSONS.map((lesson) => this.lesson(lesson)),
      ),
      ...section("Built-in grammars", builtIn),
    ]);
    if (!this.dialog.open) {
      this.dialog.showModal();
    }
  }

  private choice(label: string, act: () => void): HTMLElement {
    return button(label, () => {
      this.dialog.close();
      act();
    });
  }

  private lesson(lesson: Lesson): HTMLElement {
    const exercises = exercisesOf(lesson).map((exercise) =>
      this.choice(exercise.title, () => this.listener.resume(exerciseProject(lesson, exercise))),
    );
    const whole = this.choice(lesson.title, () => this.listener.resume(lessonProject(lesson)));
    return element("li", {}, whole, element("span"), ...exercises);
  }

  private own(stored: Stored, open: string): HTMLElement {
    const { id, time, project } = stored;
    const text = fileOf(project, project.grammar.file)?.text ?? "";
    const glimpse = text.match(/^[\p{L}<].*/mu)?.[0].slice(0, 100) ?? "";
    const when = new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const title = project.title + (project.isFromLink ? " (from a link)" : "");
    const remove = (): void => {
      if (confirm(`Delete “${title}” of ${when} from this browser?`)) {
        forget(id);
        this.show(open);
      }
    };
    return element(
      "li",
      {},
      this.choice(title, () => id === open || this.listener.open(stored)),
      element("span", {}, `${when}   `, element("code", {}, glimpse)),
      id === open ? "open now" : button("Delete", remove),
    );
  }
}

function section(heading: string, items: HTMLElement[]): HTMLElement[] {
  return items.length > 0 ? [element("h3", {}, heading), element("ul", {}, ...items)] : [];
}
