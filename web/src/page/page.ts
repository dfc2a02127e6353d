// Connects the parts of the page with the open project and with the two workers.

import { Checker } from "../engine/checker";
import type { Engine } from "../engine/engine";
import { Live } from "../engine/live";
import type { Entered, Question, Standing, ViewKind } from "../engine/protocol";
import { messageOf } from "../errors";
import { Keeper } from "../work/keeper";
import { firstProject } from "../work/library";
import { backupsFor, type Project, putFile } from "../work/project";
import { Change } from "./change";
import { Activity, notice } from "./chrome";
import { Console } from "./console";
import { button, element, failure, find, report } from "./dom";
import { download } from "./files";
import { Intake } from "./intake";
import { LessonPane } from "./lesson";
import { Library } from "./library";
import { SourcePane } from "./source-pane";
import { Texts } from "./texts";
import { Views } from "./views";

/** So many of the files that an entry has written get a button. */
const OFFERED = 10;

export class Page {
  private readonly keeper = new Keeper(firstProject, { opened: (project) => this.opened(project), notice });
  private readonly title = find<HTMLInputElement>("#title");
  private readonly live: Live;
  private readonly checker: Checker;
  private readonly source: SourcePane;
  private readonly texts: Texts;
  private readonly change: Change;
  private readonly views: Views;
  private readonly console: Console;
  private readonly lesson: LessonPane;
  /** Whether the session has read the open project yet. */
  private isRead = false;

  constructor(module: WebAssembly.Module, kinds: ViewKind[]) {
    const { project } = this;
    const changed = (): void => this.changed(true);
    const viewChanged = (): void => this.changed(false);
    const retry = (): void => this.live.retry();
    const complete = (text: string) =>
      this.live.ask("Completing", (engine) => engine.ask("complete", { text }));
    const run = (text: string) => this.enter((engine) => engine.ask("run", { text }), text);

    const activity = new Activity(() => {
      this.live.stop();
      this.checker.stop();
    });
    this.live = new Live(module, project, {
      question: () => this.views.question(),
      followed: (change, standing) => this.stand(change, standing),
      notFollowed: (cause) => this.change.fail(cause),
      counted: (text, count) => this.texts.counted(text, count),
      viewed: (view) => this.views.viewed(view),
      working: (doing) => activity.set("live", doing),
    });
    this.checker = new Checker(module, {
      found: (problems, fixes) => this.source.found(problems, fixes),
      checking: (isAtWork) => activity.set("checker", isAtWork ? "Looking for problems and fixes" : null),
      gaveUp: (error) => this.source.gaveUp(failure(error, () => this.checker.restart(this.project))),
    });
    this.source = new SourcePane(project, { changed, complete, describe: (at) => this.checker.describe(at) });
    this.texts = new Texts(project, { changed, complete, selected: () => this.live.update() });
    this.change = new Change((name) => {
      this.project.module = name;
      viewChanged();
    }, retry);
    this.views = new Views(project, kinds, {
      changed: viewChanged,
      text: () => this.texts.text,
      fix: (number) => void this.fix(number),
      download: (question, format) => void this.download(question, format),
      retry,
    });
    this.console = new Console(project, { run, changed, complete });
    const opening = {
      open: this.keeper.open.bind(this.keeper),
      resume: this.keeper.resume.bind(this.keeper),
    };
    this.lesson = new LessonPane({ ...opening, run });
    const intake = this.intake(module);
    new Library({
      ...opening,
      chooseFiles: () => intake.choose("project"),
      openId: () => this.keeper.storedId(),
    });
    this.title.oninput = (): void => {
      this.project.title = this.title.value.trim() || "Untitled";
      document.title = `${this.project.title} · gramlab`;
      changed();
    };
    find("#download").onclick = (): void => download(this.source.fileToDownload);
    find("#share").onclick = (): void => void this.share();
    addEventListener("keydown", (event) => this.jump(event));
  }

  start(): Promise<void> {
    return this.keeper.openAddress();
  }

  private get project(): Project {
    return this.keeper.project;
  }

  private intake(module: WebAssembly.Module): Intake {
    return new Intake(module, {
      project: () => this.project,
      open: (project) => {
        this.keeper.open(project);
        this.changed(true);
      },
      filesAdded: (name) => {
        this.source.show(name);
        this.changed(true);
      },
      addTexts: (texts) => {
        this.texts.add(texts);
        this.changed(true);
      },
    });
  }

  private opened(project: Project): void {
    notice(null);
    document.title = `${project.title} · gramlab`;
    // A lesson and its exercises are found again by their titles.
    [this.title.value, this.title.readOnly] = [project.title, project.lesson !== null];
    this.isRead = false;
    this.change.reset();
    this.live.open(project);
    for (const part of [this.source, this.views, this.texts, this.console, this.lesson]) {
      part.open(project);
    }
    this.checker.restart(project);
  }

  private changed(isWork: boolean): void {
    this.keeper.changed(isWork);
    this.live.update();
    this.checker.update(this.project);
  }

  private stand(change: string | null, standing: Standing): void {
    // A grammar that comes without texts shows its own examples.
    if (!this.isRead && this.project.texts.join("") === "") {
      this.texts.add(standing.examples);
    }
    this.isRead = true;
    this.change.show(change, standing);
    this.source.stand(standing);
    this.console.setModule(standing.module);
  }

  /** Gives what to show of an entry, or nothing if it needs more lines. */
  private async enter(
    work: (engine: Engine) => Promise<Entered | null>,
    entry: string,
  ): Promise<HTMLElement | null> {
    try {
      const entered = await this.live.enter(work, (entered) => this.apply(entered, entry));
      if (!entered) {
        return null;
      }
      const written = entered.change === null ? entered.files.slice(0, OFFERED) : [];
      const downloads = written.map((file) => button(`Download ${file.name}`, () => download(file)));
      return element(
        "div",
        {},
        entered.html ? report(entered.html) : "There is nothing to report.",
        element("div", { class: "fixes" }, ...downloads),
      );
    } catch (error) {
      return failure(error);
    }
  }

  /** Puts into the project what an entry has done to the session. */
  private apply({ files, change, lasts, pinned, unpinned, standing }: Entered, entry: string): void {
    const { project } = this;
    const backups = change === null ? backupsFor(project, files) : [];
    for (const file of [...backups, ...files]) {
      putFile(project, file);
    }
    if (backups.length > 0) {
      notice(`What was there before is kept in ${backups.map(({ name }) => name).join(", ")}.`);
    }
    if (JSON.stringify(standing.grammar) !== JSON.stringify(project.grammar) && change !== null) {
      project.grammar = standing.grammar;
      this.source.show(project.grammar.file);
    }
    if (lasts && files.length === 0) {
      project.settings = [...project.settings, entry];
    }
    this.source.show();
    if (change !== null) {
      project.module = standing.chosenModule;
      this.stand(change, standing);
    }
    this.texts.add(pinned);
    this.texts.remove((text) => unpinned.includes(text));
    this.changed(true);
  }

  private async fix(number: number): Promise<void> {
    const before = this.project.files;
    const answer = await this.enter((engine) => engine.ask("fix", { number }), "");
    if (before === this.project.files) {
      notice(answer?.textContent ?? null);
    }
  }

  private async download(question: Question, format: string): Promise<void> {
    try {
      const text = await this.live.ask("Drawing", (engine) =>
        engine.ask("download", { ...question, format }),
      );
      download({ name: `${question.name.toLowerCase()}.${format}`, text });
    } catch (error) {
      notice(`Nothing was downloaded: ${messageOf(error)}.`);
    }
  }

  private async share(): Promise<void> {
    try {
      const link = await this.keeper.link();
      const isCopied = await navigator.clipboard?.writeText(link).then(
        () => true,
        () => false,
      );
      notice(`This link holds the grammar and the texts. ${isCopied ? "It has been copied." : "Copy it:"}`, {
        link,
      });
    } catch (error) {
      notice(`There is no link for this grammar, since ${messageOf(error)}. Download it instead.`);
    }
  }

  private jump(event: KeyboardEvent): void {
    const problems = document.querySelector<HTMLElement>("#problems button");
    const parts = [this.source, problems, this.texts, this.views, this.console];
    const part = parts[Number(event.key) - 1];
    if (event.altKey && !event.ctrlKey && part) {
      event.preventDefault();
      part.focus();
    }
  }
}
