// Makes the module `virtual:course` from the notebooks, when the page is built. So the course is written once.

import { readdirSync, readFileSync } from "node:fs";
import { marked } from "marked";
import type { Plugin } from "vite";
import type { Lesson, Part } from "./src/work/library";

const FOLDER = new URL("../notebooks/", import.meta.url);
/** The lessons of the parsing course. The others speak of notebooks, or are in Rust. */
const COURSE = /^0[2-6]-/;
const WIDTH = 64;

interface Cell {
  isCode: boolean;
  text: string;
}

function cellsOf(file: string): Cell[] {
  const { cells } = JSON.parse(readFileSync(new URL(file, FOLDER), "utf8")) as {
    cells: { cell_type: string; source: string[] }[];
  };
  return cells.map((cell) => ({ isCode: cell.cell_type === "code", text: cell.source.join("") }));
}

function prose(markdown: string): string {
  return marked.parse(markdown, { async: false });
}

function comment(paragraph: string): string {
  const lines = ["#"];
  for (const word of paragraph.split(/\s+/)) {
    const last = lines.pop() ?? "#";
    lines.push(...(last.length + word.length < WIDTH ? [`${last} ${word}`] : [last, `# ${word}`]));
  }
  return lines.join("\n");
}

/** A script that stands alone: the task, the earlier modules that it is compared with, its own cells and its checks. */
function exercise(task: string, own: Cell[], earlier: Cell[]): Part {
  const [heading = "", ...paragraphs] = task.split("\n\n");
  const title = heading.replace(/^#+ /, "");
  const code = own.map(({ text }) => text).join("\n\n");
  const opens = (text: string, module: string): boolean => text.split("\n").includes(`module ${module}`);
  const compared = [...code.matchAll(/^:assert same (\S+)/gm)].map(([, module = ""]) => module);
  const needed = earlier.filter(({ text }) =>
    compared.some((name) => opens(text, name) && !opens(code, name)),
  );
  const parts = [comment(`${title}. ${paragraphs.join(" ")}`), ...needed.map(({ text }) => text), code];
  return { kind: "exercise", title, html: prose(task), script: `${parts.join("\n\n")}\n` };
}

function lesson(file: string): Lesson {
  const cells = cellsOf(file).filter(({ text }) => !text.startsWith("Next: "));
  const parts: Part[] = [];
  for (let at = 0; at < cells.length; at += 1) {
    const { isCode, text } = cells[at] as Cell;
    if (isCode) {
      parts.push({ kind: "cell", code: text });
    } else if (text.startsWith("## Exercise")) {
      const end = cells.findIndex((cell, other) => other > at && !cell.isCode);
      parts.push(exercise(text, cells.slice(at + 1, end), cells.slice(0, at)));
      at = end - 1;
    } else {
      parts.push({ kind: "prose", html: prose(text) });
    }
  }
  const title = cells[0]?.text.match(/^# (.*)/)?.[1] ?? file;
  return { number: Number.parseInt(file, 10), title, parts };
}

export function course(): Plugin {
  return {
    name: "course",
    resolveId: (id) => (id === "virtual:course" ? `\0${id}` : undefined),
    load(id) {
      if (id !== "\0virtual:course") {
        return undefined;
      }
      const files = readdirSync(FOLDER).filter((file) => COURSE.test(file));
      return `export default ${JSON.stringify(files.sort().map(lesson))}`;
    },
  };
}
