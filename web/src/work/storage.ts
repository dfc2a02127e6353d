// The projects that this browser keeps, each under a key of its own in `localStorage`. That writes at once, so a reload loses nothing.
// What is stored has to open in every later release: a new form needs a new prefix, and this one must go on being read.

import { type Project, readProject } from "./project";

const PREFIX = "gramlab.project.1.";

export interface Stored {
  id: string;
  /** When it was saved, in milliseconds. It also tells whether another tab has saved it since. */
  time: number;
  project: Project;
}

export function newId(): string {
  return crypto.getRandomValues(new Uint32Array(2)).join("-");
}

/** What cannot be read is left where it is. */
export function stored(id: string): Stored | undefined {
  try {
    const { time, project } = JSON.parse(localStorage.getItem(PREFIX + id) ?? "") as Stored;
    return { id, time: Number(time), project: readProject(project) };
  } catch {
    return undefined;
  }
}

/** The latest first. */
export function allStored(): Stored[] {
  let keys: string[];
  try {
    keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  } catch {
    return [];
  }
  const all = keys.flatMap((key) => stored(key.slice(PREFIX.length)) ?? []);
  return all.sort((one, other) => other.time - one.time);
}

/** If another tab has saved it meanwhile, it gets a new id, so that both versions stay. It throws if there is no room. */
export function save(entry: Stored): Stored {
  const there = stored(entry.id);
  const id = there && there.time !== entry.time ? newId() : entry.id;
  const time = Math.max(Date.now(), entry.time + 1);
  localStorage.setItem(PREFIX + id, JSON.stringify({ time, project: entry.project }));
  return { id, time, project: entry.project };
}

export function forget(id: string): void {
  localStorage.removeItem(PREFIX + id);
}
