// The lists to choose a project from: the built-in grammars, the course, and the user's own.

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
  /** That of the open project, which cannot be deleted. */
  openId(): string;
}

export class Library {
  private readonly dialog = find<HTMLDialogElement>("#library");

  constructor(private readonly listener: Listener) {
    find("#examples").onclick = (): void => this.showExamples();
    find("#course").onclick = (): void => this.showCourse();
    find("#open").onclick = (): void => this.showOwn();
  }

  private showExamples(): void {
    const item = ({ title, summary, project }: (typeof BUILT_IN)[number]): HTMLElement =>
      element(
        "li",
        {},
        this.choice(title, () => this.listener.open(project())),
        element("span", {}, summary),
      );
    this.show("Built-in grammars", "", BUILT_IN.map(item));
  }

  private showCourse(): void {
    const remark =
      "The exercises check themselves as you type. Lesson 1 is a tour of notebooks, which this page does not need.";
    this.show(
      "A parsing course",
      remark,
      LESSONS.map((lesson) => this.lesson(lesson)),
    );
  }

  private showOwn(): void {
    const open = this.listener.openId();
    const items = allStored().map((stored) => this.own(stored, open));
    const remark = "Every grammar that you change is kept in this browser, and listed here.";
    const actions = [
      this.choice("An empty grammar", () => this.listener.open(emptyProject())),
      this.choice("Files from this computer…", this.listener.chooseFiles),
    ];
    this.show("Your grammars", remark, items, actions);
  }

  private show(title: string, remark: string, items: HTMLElement[], actions: HTMLElement[] = []): void {
    const close = this.choice("Close", () => undefined);
    const bar = element("div", { class: "bar" }, element("h2", {}, title), ...actions, close);
    refill(this.dialog, [bar, element("p", { class: "faint" }, remark), element("ul", {}, ...items)]);
    this.dialog.setAttribute("aria-label", title);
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
        this.showOwn();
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
