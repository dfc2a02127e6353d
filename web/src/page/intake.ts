// Decides what files that are dropped or chosen become: a new project, more files of the open one, or texts.

import { messageOf } from "../errors";
import { fileOf, newProject, type Project, type ProjectFile, putFile } from "../work/project";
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
    const project = this.listener.project();
    const isNew = ({ name }: ProjectFile): boolean => !fileOf(project, name);
    const own = await arrange(this.module, files);
    const joint = await arrange(this.module, [...project.files, ...files]);
    const isMissed = ({ name }: ProjectFile): boolean =>
      name === joint?.lexer ||
      project.files.some(({ text }) => text.includes(own ? name.replace(/\.[^.]*$/, "") : name));
    const completes = joint?.file === project.grammar.file && files.every(isNew) && files.some(isMissed);
    if (purpose === "files" || (purpose === "drop" && completes)) {
      const replaced = files.filter((file) => !isNew(file)).map(({ name }) => name);
      if (replaced.length > 0 && !confirm(`Replace ${replaced.join(", ")}?`)) {
        return "";
      }
      for (const file of files) {
        putFile(project, file);
      }
      project.grammar = { ...project.grammar, lexer: project.grammar.lexer ?? joint?.lexer ?? null };
      this.listener.filesAdded(project.grammar.file);
      return `Added ${files.length === 1 ? first.name : `${files.length} files`} beside ${project.grammar.file}`;
    }
    const grammar = own ?? { file: first.name, lexer: null, notation: null };
    this.listener.open(newProject(grammar.file.replace(/.*\//, ""), first, { files, grammar }));
    const lexer = grammar.lexer === null ? "" : `, and ${grammar.lexer} for its lexer`;
    return files.length > 1
      ? `Of ${files.length} files, ${grammar.file} is taken for the grammar${lexer}`
      : "";
  }
}
