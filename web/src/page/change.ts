// What the last change did to the table, or why the grammar in the editor is not the one that the views are about.

import type { Standing } from "../engine/protocol";
import { element, failure, find, report, setOptions } from "./dom";

export class Change {
  private readonly output = find("#change .output");
  private readonly modules = find<HTMLSelectElement>("#module select");
  private last: HTMLElement | undefined;

  constructor(
    choose: (module: string) => void,
    private readonly retry: () => void,
  ) {
    this.modules.onchange = (): void => choose(this.modules.value);
  }

  reset(): void {
    this.last = undefined;
    this.output.replaceChildren();
    find("#module").hidden = true;
  }

  /** An edit that changes nothing leaves the report of the one before. */
  show(change: string | null, { module, modules }: Standing): void {
    if (change !== null) {
      const wasUnfolded = this.last?.querySelector("details")?.open ?? false;
      this.last = report(change);
      this.last.querySelector("details")?.toggleAttribute("open", wasUnfolded);
    }
    this.output.replaceChildren(this.last ?? element("p", { class: "faint" }, "No rules yet."));
    setOptions(
      this.modules,
      modules.map((name) => [name, name]),
      module,
    );
    find("#module").hidden = modules.length < 2;
  }

  fail(cause: { html: string } | Error): void {
    const reason = cause instanceof Error ? failure(cause, this.retry) : report(cause.html);
    const remark = element(
      "p",
      { class: "faint" },
      "The counts and views are those of the last version that could be read.",
    );
    this.output.replaceChildren(reason, ...(this.last ? [remark] : []));
  }
}
