// Keeps the live session up with the project, one step at a time. Each step is the first thing that is out of date, so keystrokes
// that come meanwhile add up to one edit. If the worker is lost, the next one is brought back from the project.

import { fileOf, isSameSource, type Project, type Source, sourceOf } from "../work/project";
import { Engine, Lost, STOPPED } from "./engine";
import type { Count, Entered, Question, Standing, View } from "./protocol";

/** Only texts up to this length are pinned, since every edit waits for those to be parsed. */
const PINNED_LENGTH = 500;
/** A step whose result nobody wants any more is ended after so many milliseconds, or twice the time that it takes to start again. */
const PATIENCE = 500;
const OUTDATED = "Outdated";

export interface Listener {
  /** What the shown view asks, if anything. */
  question(): Question | null;
  followed(change: string | null, standing: Standing): void;
  /** With the HTML of the grammar's error, or why it was not read to its end. */
  notFollowed(cause: { html: string } | Error): void;
  counted(text: string, count: Count | Error): void;
  viewed(view: View | Error): void;
  /** What is being computed, if anything. */
  working(activity: string | null): void;
}

interface Step {
  activity: string;
  run(): Promise<void>;
  fail(error: Error): void;
  /** Whether its result is no longer wanted. */
  isOutdated?(): boolean;
}

export class Live {
  private readonly engine: Engine;
  private readonly tasks: Step[] = [];
  private isAtWork = false;
  private isNew = true;
  /** The last version that was given to the engine, whatever came of that, and the last that it has taken. */
  private tried: Source | undefined;
  private taken: Source | undefined;
  /** Whether the engine has never seen the version that was tried. */
  private isBehind = false;
  private loadingTime = 0;
  /** It grows whenever the session changes. */
  private revision = 0;
  private pinned = "";
  /** Texts whose parse was stopped. They are not pinned again. */
  private unpinnable: string | undefined;
  private counted = new Set<string>();
  private viewed = "";

  constructor(
    module: WebAssembly.Module,
    private project: Project,
    private readonly listener: Listener,
  ) {
    this.engine = new Engine(module);
  }

  open(project: Project): void {
    this.engine.stop(OUTDATED);
    for (const task of this.tasks.splice(0)) {
      task.fail(new Lost(STOPPED));
    }
    [this.project, this.tried, this.taken, this.isNew] = [project, undefined, undefined, true];
    this.invalidate();
    this.update();
  }

  /** To be called after any change of the project or of the view. */
  update(): void {
    if (!this.isAtWork) {
      this.isAtWork = true;
      // The caller may have more to change.
      queueMicrotask(() => void this.work());
    }
  }

  stop(): void {
    if (this.isAtWork) {
      this.engine.stop();
    }
  }

  /** Computes again what was stopped. */
  retry(): void {
    this.tried = this.isBehind ? undefined : this.tried;
    this.invalidate();
    this.update();
  }

  /** Asks the engine something, once it has the present grammar. */
  ask<Answer>(activity: string, work: (engine: Engine) => Promise<Answer>): Promise<Answer> {
    return new Promise((resolve, fail) => {
      this.tasks.push({ activity, run: async () => resolve(await work(this.engine)), fail });
      this.update();
    });
  }

  /** Runs an entry or a fix. `apply` must put what it has written into the project. */
  enter(
    work: (engine: Engine) => Promise<Entered | null>,
    apply: (entered: Entered) => void,
  ): Promise<Entered | null> {
    return this.ask("Running your entry", async (engine) => {
      const entered = await work(engine);
      if (!entered) {
        return null;
      }
      engine.noteWritten(entered.files);
      // Its files would take the place of what has been typed since.
      const isOvertaken = this.isBehind || !this.tried || !isSameSource(this.tried, this.project);
      if (isOvertaken && (entered.change !== null || entered.files.length > 0)) {
        engine.stop();
        throw new Lost("The grammar in the editor is newer than the session's, so this entry was taken back");
      }
      if (!isOvertaken) {
        const wasTaken = this.tried === this.taken;
        // A command such as `:save` may have replaced a file that the grammar is read from.
        const hasReplaced =
          entered.change === null && entered.files.some(({ name }) => fileOf(this.project, name));
        apply(entered);
        if (!hasReplaced) {
          this.tried = sourceOf(this.project);
          this.taken = wasTaken ? this.tried : this.taken;
        }
      }
      this.invalidate();
      return entered;
    });
  }

  private invalidate(): void {
    this.revision += 1;
    this.counted.clear();
  }

  private async work(): Promise<void> {
    for (let step = this.next(); step; step = this.next()) {
      this.listener.working(step.activity);
      const impatience = setInterval(
        () => step.isOutdated?.() && this.engine.stop(OUTDATED),
        Math.max(PATIENCE, 2 * this.loadingTime),
      );
      try {
        await step.run();
      } catch (thrown) {
        const error = thrown instanceof Error ? thrown : new Error(String(thrown));
        if (error instanceof Lost) {
          [this.isNew, this.pinned] = [true, ""];
        }
        if (error.message !== OUTDATED) {
          step.fail(error);
        } else if (!step.isOutdated) {
          step.fail(new Lost(STOPPED));
        }
      }
      clearInterval(impatience);
    }
    this.isAtWork = false;
    this.listener.working(null);
  }

  private next(): Step | undefined {
    const step = this.following() ?? this.pinning() ?? this.tasks[0] ?? this.counting() ?? this.viewing();
    if (step && this.isNew) {
      return this.restoring();
    }
    return step && step === this.tasks[0] ? this.tasks.shift() : step;
  }

  /** Gives a new worker the settings of the console, and the last grammar that could be read. */
  private restoring(): Step {
    const [project, source] = [this.project, this.taken];
    return {
      activity: "Starting the engine",
      run: async () => {
        [this.isNew, this.pinned] = [false, ""];
        await this.engine.give((source ?? project).files);
        await this.replay(
          project.settings.filter((entry) => entry.startsWith(":set")),
          source ?? project,
        );
        if (source) {
          await this.engine.ask("follow", { grammar: source.grammar, module: source.module });
          await this.replay(project.settings, source);
          this.tried = this.isBehind ? this.tried : source;
        }
      },
      fail: (error) => {
        if (project === this.project) {
          [this.taken, this.tried, this.isBehind] = [undefined, sourceOf(project), true];
          project.settings = [];
          this.listener.notFollowed(error);
        }
      },
      isOutdated: () => project !== this.project,
    };
  }

  /** Whatever an entry writes this time is put back. */
  private async replay(entries: string[], { files }: Source): Promise<void> {
    for (const text of entries) {
      this.engine.noteWritten((await this.engine.ask("run", { text }))?.files ?? []);
      await this.engine.give(files);
    }
  }

  private following(): Step | undefined {
    if (this.tried && isSameSource(this.tried, this.project)) {
      return undefined;
    }
    const [project, source] = [this.project, sourceOf(this.project)];
    return {
      activity: "Reading the grammar",
      run: async () => {
        const [start, isFirst] = [performance.now(), !this.taken];
        await this.engine.give(source.files);
        const { grammar, module } = source;
        const { change, error, standing } = await this.engine.ask("follow", { grammar, module });
        [this.tried, this.isBehind] = [source, false];
        this.invalidate();
        if (error !== null) {
          return this.listener.notFollowed({ html: error });
        }
        this.taken = source;
        this.listener.followed(change, standing);
        if (isFirst) {
          this.loadingTime = performance.now() - start;
          await this.replay(project.settings, source);
        }
      },
      fail: (error) => {
        [this.tried, this.isBehind] = [source, true];
        this.listener.notFollowed(error);
      },
      isOutdated: () => project !== this.project || !isSameSource(source, project),
    };
  }

  private pinning(): Step | undefined {
    const wanted = (): string[] => this.project.texts.filter((text) => text && text.length <= PINNED_LENGTH);
    const texts = wanted();
    const key = texts.length > 0 ? JSON.stringify(texts) : "";
    if (key === this.pinned || key === this.unpinnable || !this.taken) {
      return undefined;
    }
    return {
      activity: "Parsing the texts",
      run: async () => {
        this.pinned = key;
        await this.engine.ask("pin", { texts });
      },
      fail: () => {
        this.unpinnable = key;
      },
      isOutdated: () => JSON.stringify(wanted()) !== JSON.stringify(texts),
    };
  }

  private counting(): Step | undefined {
    const project = this.project;
    const text = project.texts.find((text) => !this.counted.has(text));
    if (text === undefined) {
      this.counted = new Set(project.texts);
      return undefined;
    }
    const finish = (count: Count | Error): void => {
      this.counted.add(text);
      this.listener.counted(text, count);
    };
    return {
      activity: "Parsing a text",
      run: async () => finish(await this.engine.ask("count", { text })),
      fail: (error) => {
        finish(error);
        // The view would only parse it again.
        if (text !== "" && this.listener.question()?.text === text) {
          this.viewing()?.fail(error);
        }
      },
      isOutdated: () =>
        !this.project.texts.includes(text) || this.following() !== undefined || this.tasks.length > 0,
    };
  }

  private viewing(): Step | undefined {
    const keyNow = (): string => JSON.stringify([this.revision, this.listener.question()]);
    const [question, key] = [this.listener.question(), keyNow()];
    this.viewed = question ? this.viewed : "";
    if (!question || key === this.viewed) {
      return undefined;
    }
    const finish = (view: View | Error): void => {
      if (key === keyNow()) {
        this.viewed = key;
        this.listener.viewed(view);
      }
    };
    return {
      activity: `Computing “${question.name}”`,
      run: async () => finish(await this.engine.ask("view", question)),
      fail: finish,
      isOutdated: () => key !== keyNow() || this.following() !== undefined || this.tasks.length > 0,
    };
  }
}
