// Files that come from the user's disk, and go back to it.

import { Engine } from "../engine/engine";
import type { Grammar } from "../engine/protocol";
import { messageOf } from "../errors";
import type { ProjectFile } from "../work/project";

const MOST_FILES = 2000;
const MOST_BYTES = 20 << 20;
const TOO_MUCH = "the page takes at most 2,000 files and 20 MB at once";

export interface Chosen {
  name: string;
  file: File;
}

export interface Read {
  files: ProjectFile[];
  /** What was guessed, or left out. */
  remarks: string[];
}

/** Asks for files with the browser's own dialog. */
export function choose(): Promise<Chosen[]> {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  return new Promise((resolve) => {
    input.onchange = (): void => resolve([...(input.files ?? [])].map((file) => ({ name: file.name, file })));
    input.oncancel = (): void => resolve([]);
    input.click();
  });
}

async function gather(entry: FileSystemEntry, into: Chosen[]): Promise<void> {
  if (into.length > MOST_FILES) {
    throw new Error(TOO_MUCH);
  }
  if (entry.isFile) {
    const file = await new Promise<File>((...ends) => (entry as FileSystemFileEntry).file(...ends));
    into.push({ name: entry.fullPath.slice(1), file });
    return;
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const next = (): Promise<FileSystemEntry[]> => new Promise((...ends) => reader.readEntries(...ends));
  for (let some = await next(); some.length > 0; some = await next()) {
    for (const inner of some.filter(({ name }) => !name.startsWith("."))) {
      await gather(inner, into);
    }
  }
}

/** The files of a drop, with those in its folders. */
export async function dropped(transfer: DataTransfer): Promise<Chosen[]> {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some((entry) => entry.isDirectory)) {
    return [...transfer.files].map((file) => ({ name: file.name, file }));
  }
  const all: Chosen[] = [];
  for (const entry of entries) {
    await gather(entry, all);
  }
  return all;
}

async function byteString(file: File): Promise<string> {
  return Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join("");
}

/** Has the engine decode some files. */
export async function read(module: WebAssembly.Module, chosen: Chosen[]): Promise<Read> {
  if (chosen.length > MOST_FILES || chosen.reduce((sum, { file }) => sum + file.size, 0) > MOST_BYTES) {
    throw new Error(TOO_MUCH);
  }
  const engine = new Engine(module);
  const { files, remarks }: Read = { files: [], remarks: [] };
  for (const { name, file } of chosen) {
    try {
      const { text, guess } = await engine.ask("decode", { name, text: await byteString(file) });
      if (text.includes("\0")) {
        throw new Error(`${name} is no text, and was left out`);
      }
      const hasReturns = text.includes("\r\n") && !/(?<!\r)\n/.test(text);
      files.push({ name, text: text.replace(/\r\n?/g, "\n"), hasReturns });
      if (guess !== null) {
        remarks.push(`${guess}; it is downloaded as UTF-8`);
      }
    } catch (error) {
      remarks.push(messageOf(error));
    }
  }
  engine.stop();
  return { files, remarks };
}

/** Has the engine find the grammar among some files, and its lexer. */
export async function arrange(module: WebAssembly.Module, files: ProjectFile[]): Promise<Grammar | null> {
  const engine = new Engine(module);
  await engine.give(files);
  return engine.ask("arrange", {}).finally(() => engine.stop());
}

export function download({ name, text, hasReturns }: ProjectFile): void {
  const content = hasReturns ? text.replaceAll("\n", "\r\n") : text;
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name.replace(/.*\//, "") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
