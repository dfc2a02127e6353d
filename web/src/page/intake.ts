// Decides what files that are dropped or chosen become: a new project, more files of the open one, or texts.

import type { Grammar } from "../engine/protocol";
import { messageOf } from "../errors";
import {
  fileOf,
  isLexer,
  newProject,
  type Project,
  type ProjectFile,
  putFile,
  UNNAMED,
} from "../work/project";
import { notice } from "./chrome";
import { find } from "./dom";
import { arrange, type Chosen, choose, dropped, read } from "./files";

export interface Listener {
  project(): Project;
  open(project: Project): void;
  filesAdded(name: string): void;
  addTexts(texts: string[]): void;
}

/** A drop leaves the choice to the files. */
type Purpose = "project" | "files" | "texts" | "drop";

export class Intake {
  constructor(
    private readonly module: WebAssembly.Module,
    private readonly listener: Listener,
  ) {
    find("#add-files").onclick = (): void => this.choose("files");
    find("#load-texts").onclick = (): void => this.choose("texts");
    const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;
    addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
    // An editor would take the text in, and lose the name.
    const drop = (event: DragEvent): void => {
      if (event.dataTransfer && hasFiles(event)) {
        event.preventDefault();
        event.stopPropagation();
        const isOnTexts = event.target instanceof Node && find("#texts").contains(event.target);
        void this.take(dropped(event.dataTransfer), isOnTexts ? "texts" : "drop");
      }
    };
    addEventListener("drop", drop, { capture: true });
  }

  choose(purpose: Purpose): void {
    void this.take(choose(), purpose);
  }

  private async take(chosen: Promise<Chosen[]>, purpose: Purpose): Promise<void> {
    try {
      const { files, remarks } = await read(this.module, await chosen);
      const [first] = files;
      if (first && purpose === "texts") {
        this.listener.addTexts(files.map(({ text }) => text));
      } else if (first) {
        remarks.push(await this.place(files, first, purpose));
      }
      if (remarks.some(Boolean)) {
        notice(`${remarks.filter(Boolean).join(". ")}.`);
      }
    } catch (error) {
      notice(`The files were not opened: ${messageOf(error)}.`);
    }
  }

  /** Gives a remark on what it has done, unless that shows. */
  private async place(files: ProjectFile[], first: ProjectFile, purpose: Purpose): Promise<string> {
    const own = await arrange(this.module, files);
    const project = this.listener.project();
    if (purpose === "files" || (purpose === "drop" && belong(files, own, project))) {
      const replaced = files.filter(({ name }) => fileOf(project, name)).map(({ name }) => name);
      if (replaced.length === 0 || confirm(`Replace ${replaced.join(", ")}?`)) {
        return this.add(files, own, project);
      }
      if (purpose === "files" || !own) {
        return "";
      }
    }
    const grammar = own ?? { file: first.name, lexer: null, notation: null };
    this.listener.open(newProject(grammar.file.replace(/.*\//, ""), first, { files, grammar }));
    return files.length > 1 ? `Of ${files.length} files, ${roles(grammar)}` : "";
  }

  private add(files: ProjectFile[], own: Grammar | null, project: Project): string {
    const isImporter =
      own !== null && imports(files, project.grammar.file) && !imports(project.files, own.file);
    const grammar = isImporter ? own : project.grammar;
    project.grammar = { ...grammar, lexer: grammar.lexer ?? files.find(isLexer)?.name ?? null };
    for (const file of files) {
      putFile(project, file);
    }
    this.listener.filesAdded(project.grammar.file);
    return `Added ${files.length === 1 ? files[0]?.name : `${files.length} files`}; ${roles(project.grammar)}`;
  }
}

/** Whether one of some files has the name of another in it, as an import would. */
function imports(files: readonly ProjectFile[], other: string): boolean {
  const stem = other.replace(/.*\//, "").replace(/\.[^.]*$/, "");
  const words = (file: ProjectFile): string[] => file.text.split(/[^\p{L}\p{N}_-]+/u);
  return (
    other !== UNNAMED &&
    files.some((file) => file.name !== other && isOfKind(file.name, other) && words(file).includes(stem))
  );
}

/** A grammar only imports those with its own extension. Any file may name a header or a table. */
function isOfKind(name: string, other: string): boolean {
  const extension = (name: string): string => name.replace(/.*\./, "");
  // A typed grammar may be of any kind, but the word "grammar" in it is no import.
  const isTyped = name === UNNAMED && !other.replace(/.*\//, "").startsWith(`${UNNAMED}.`);
  return isTyped || extension(name) === extension(other) || /\.(h|hh|hpp|gperf|tokens)$/.test(other);
}

/** Whether dropped files, with the grammar `own` among them, are parts of a project or newer versions of its parts. */
function belong(files: ProjectFile[], own: Grammar | null, project: Project): boolean {
  const isPart = (file: ProjectFile): boolean =>
    fileOf(project, file.name) !== undefined || imports(project.files, file.name);
  if (!own) {
    return files.some((file) => isLexer(file) || isPart(file));
  }
  return files.some((file) => file.name === own.file && isPart(file)) || imports(files, project.grammar.file);
}

function roles({ file, lexer }: Grammar): string {
  return `${file} is taken for the grammar${lexer === null ? "" : `, and ${lexer} for its lexer`}`;
}
