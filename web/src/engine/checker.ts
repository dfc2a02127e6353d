// Finds the problems and fixes that are shown in the grammar's editor. It has a worker of its own, since explaining conflicts can
// take seconds, and no edit should wait for that.

import { messageOf } from "../errors";
import { isSameSource, type Project, type Source, sourceOf } from "../work/project";
import { Engine } from "./engine";
import type { Fix, Problem, Span } from "./protocol";

/** It waits so many milliseconds for the next keystroke. */
const PAUSE = 250;

export interface Listener {
  /** They are about the project as it is at that moment. */
  found(problems: Problem[], fixes: Fix[]): void;
  checking(isAtWork: boolean): void;
  gaveUp(error: Error): void;
}

export class Checker {
  private readonly engine: Engine;
  private source: Source | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private isBusy = false;
  private runs = 0;

  constructor(
    module: WebAssembly.Module,
    private readonly listener: Listener,
  ) {
    this.engine = new Engine(module);
  }

  /** To be called after any change of the project. */
  update(project: Project): void {
    if (this.source && isSameSource({ ...this.source, module: project.module }, project)) {
      return;
    }
    const source = sourceOf(project);
    this.source = source;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.check(source), PAUSE);
  }

  /** Forgets what it has found so far. */
  restart(project: Project): void {
    this.source = undefined;
    this.engine.stop();
    this.update(project);
  }

  stop(): void {
    if (this.isBusy) {
      this.engine.stop();
    }
  }

  /** A few lines on the symbol at an offset, unless they would have to wait. */
  async describe(offset: number): Promise<{ text: string; span: Span } | null> {
    const isReady = !this.isBusy && this.timer === undefined;
    return isReady ? this.engine.ask("describe", { number: offset }).catch(() => null) : null;
  }

  private async check(source: Source): Promise<void> {
    this.timer = undefined;
    this.stop();
    this.isBusy = true;
    this.listener.checking(true);
    const tell = (problems: Problem[], fixes: Fix[]): void => {
      if (source === this.source) {
        this.listener.found(problems, fixes);
      }
    };
    const run = ++this.runs;
    try {
      await this.engine.give(source.files);
      const first = await this.engine.ask("check", { grammar: source.grammar });
      // If the explanations come soon, the bare counts would only flicker.
      const slow = setTimeout(() => tell(first, []), PAUSE);
      const problems = await this.engine.ask("examine", {}).finally(() => clearTimeout(slow));
      tell(problems, []);
      tell(problems, await this.engine.ask("fixes", {}));
    } catch (error) {
      if (source === this.source) {
        this.listener.gaveUp(
          new Error(`The search for problems did not end: ${messageOf(error).toLowerCase()}`),
        );
      }
    }
    if (run === this.runs) {
      this.isBusy = false;
      this.listener.checking(false);
    }
  }
}
