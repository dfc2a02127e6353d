// Decides which project is open, and keeps it: in storage once it has been changed, and in the address always.
// Whatever is opened is a project of its own, so nothing overwrites earlier work. The browser's Back button leads to that.

import { messageOf } from "../errors";
import { fromFragment, isLink, toFragment } from "./link";
import type { Project } from "./project";
import { allStored, newId, type Stored, save, stored } from "./storage";

/** Changes are written after so many milliseconds, or when the page is left. */
const DELAY = 150;

export interface Listener {
  opened(project: Project): void;
  notice(message: string): void;
}

export class Keeper {
  private entry: Stored;
  private isUnsaved = false;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** It grows with each address that is begun, so that only the last is set. */
  private addresses = 0;

  constructor(
    private readonly first: () => Project,
    private readonly listener: Listener,
  ) {
    this.entry = { id: newId(), time: 0, project: first() };
    addEventListener("popstate", () => void this.openAddress());
    addEventListener("pagehide", () => this.store());
    document.addEventListener("visibilitychange", () => this.store());
    addEventListener("beforeunload", (event) => {
      this.store();
      if (this.isUnsaved) {
        event.preventDefault();
      }
    });
  }

  get project(): Project {
    return this.entry.project;
  }

  /** The id of the open project, under which all its changes now are. */
  storedId(): string {
    this.store();
    return this.entry.id;
  }

  /** Opens what this place in the tab's history had, or else the link in the address, or else the user's own latest work. */
  async openAddress(): Promise<void> {
    this.addresses += 1;
    this.store(false);
    const id = (history.state as { id?: string } | null)?.id;
    let entry = id === undefined ? undefined : stored(id);
    let refusal: string | undefined;
    if (isLink(location.hash)) {
      try {
        const linked = await this.linked(location.hash);
        entry ??= linked;
        [entry.project.view, entry.project.choice] = [linked.project.view, linked.project.choice];
      } catch (error) {
        refusal = `The link was not opened, since ${messageOf(error)}.`;
      }
    }
    entry ??= allStored().find(({ project }) => !project.isFromLink);
    this.show(entry ?? { id: newId(), time: 0, project: this.first() });
    if (refusal) {
      this.listener.notice(refusal);
    }
  }

  private async linked(fragment: string): Promise<Stored> {
    const project = await fromFragment(fragment);
    // The page's own address, after a reload, is no one else's link.
    project.isFromLink = (history.state as { isFromLink?: boolean } | null)?.isFromLink ?? true;
    return { id: newId(), time: 0, project };
  }

  /** A new project is stored with its first change. */
  open(project: Project | Stored): void {
    this.store();
    if (this.isUnsaved && !confirm("The open grammar could not be kept in this browser. Leave it anyway?")) {
      return;
    }
    history.pushState(null, "", location.pathname + location.search);
    this.show("id" in project ? project : { id: newId(), time: 0, project });
  }

  /** Opens what the user has made of a lesson or an exercise before, or else that itself. */
  resume(project: Project): void {
    this.store();
    const earlier = allStored().find(
      ({ project: own }) => own.lesson === project.lesson && own.title === project.title && !own.isFromLink,
    );
    if (earlier) {
      [earlier.project.view, earlier.project.choice] = [project.view, project.choice];
    }
    this.open(earlier ?? project);
  }

  private show(entry: Stored): void {
    [this.entry, this.isUnsaved] = [entry, false];
    this.markHistory();
    this.listener.opened(entry.project);
    this.changed(false);
  }

  /** `isWork` is false where only the view has changed, which only the address keeps. */
  changed(isWork: boolean): void {
    this.isUnsaved ||= isWork;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.store();
      void this.link().catch(() => undefined);
    }, DELAY);
  }

  /** Brings the address up to date, and gives it. It fails if the project is too large for a link. */
  async link(): Promise<string> {
    const [number, base] = [++this.addresses, location.href.replace(/#.*/s, "")];
    let fragment = "";
    try {
      fragment = await toFragment(this.project);
      return base + fragment;
    } finally {
      if (number === this.addresses) {
        this.markHistory(base + fragment);
      }
    }
  }

  private markHistory(address?: string): void {
    try {
      history.replaceState({ id: this.entry.id, isFromLink: this.project.isFromLink }, "", address);
    } catch {
      // Safari allows only so many of these in a row. The next change tries again.
    }
  }

  private store(isItsPlace: boolean = true): void {
    if (!this.isUnsaved) {
      return;
    }
    try {
      const before = this.entry.id;
      [this.entry, this.isUnsaved] = [save(this.entry), false];
      if (before !== this.entry.id && isItsPlace) {
        this.markHistory();
        this.listener.notice("Another tab has changed this grammar too. Both versions are kept under Open.");
      }
    } catch {
      this.listener.notice(
        "This browser cannot keep your work: its storage is full or turned off. Download the grammar, or delete others under Open.",
      );
    }
  }
}
