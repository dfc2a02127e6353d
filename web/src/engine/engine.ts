// The page's handle on a worker. A worker that computes cannot be spoken to, unless the server sends special headers.
// So it is stopped by ending it, and the next request starts another from the module that is already compiled.

import address from "../../engine.wasm.xz?url";
import type { FromWorker, Requests, TextFile, ToWorker } from "./protocol";

/** The worker has ended, and all that it knew is gone. */
export class Lost extends Error {}

export const STOPPED = "Stopped";

let compiled: Promise<WebAssembly.Module> | undefined;

function spawn(): Worker {
  return new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
}

/** Fetches and compiles the engine, once. */
export function engineModule(): Promise<WebAssembly.Module> {
  compiled ??= new Promise((resolve, reject) => {
    const worker = spawn();
    worker.onerror = (): void => reject(new Error("Its worker did not start"));
    worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
      worker.terminate();
      if ("module" in data) {
        resolve(data.module);
      } else if ("failure" in data) {
        reject(new Error(data.failure));
      }
    };
    worker.postMessage({ address: new URL(address, location.href).href } satisfies ToWorker);
  });
  return compiled;
}

export class Engine {
  private worker: Worker | undefined;
  private waiting: { resolve(reply: string): void; reject(error: Error): void }[] = [];
  /** The files that the worker has. */
  private files = new Map<string, string>();

  constructor(private readonly module: WebAssembly.Module) {}

  async ask<Kind extends keyof Requests>(kind: Kind, fields: Requests[Kind][0]): Promise<Requests[Kind][1]> {
    const worker = this.worker ?? this.start();
    // Rust takes no half of a surrogate pair.
    const request = JSON.stringify({ kind, ...fields }, (_, value: unknown) =>
      typeof value === "string" ? value.toWellFormed() : value,
    );
    const reply = await new Promise<string>((resolve, reject) => {
      this.waiting.push({ resolve, reject });
      worker.postMessage({ request } satisfies ToWorker);
    });
    const { answer, error } = JSON.parse(reply) as { answer: Requests[Kind][1]; error?: string };
    if (error !== undefined) {
      throw new Error(error);
    }
    return answer;
  }

  /** Sends the files that differ from those that the worker has. */
  async give(files: readonly TextFile[]): Promise<void> {
    const known = this.files;
    this.files = new Map(files.map(({ name, text }) => [name, text]));
    const gone = [...known.keys()].filter((name) => !this.files.has(name));
    const changed = files.filter(({ name, text }) => known.get(name) !== text);
    await Promise.all([
      ...gone.map((name) => this.ask("remove", { name })),
      ...changed.map(({ name, text }) => this.ask("put", { name, text })),
    ]);
  }

  /** Notes files that the worker has written itself. */
  noteWritten(files: readonly TextFile[]): void {
    for (const { name, text } of files) {
      this.files.set(name, text);
    }
  }

  /** Ends the worker. What was asked of it fails with `Lost`. */
  stop(reason: string = STOPPED): void {
    this.worker?.terminate();
    [this.worker, this.files] = [undefined, new Map()];
    for (const request of this.waiting.splice(0)) {
      request.reject(new Lost(reason));
    }
  }

  private start(): Worker {
    const worker = spawn();
    worker.onerror = (): void => this.stop("The engine's worker did not start");
    worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
      if (worker !== this.worker) {
        return;
      }
      if ("reply" in data) {
        this.waiting.shift()?.resolve(data.reply);
      } else if ("failure" in data) {
        this.stop(data.failure);
      }
    };
    worker.postMessage({ module: this.module } satisfies ToWorker);
    this.worker = worker;
    return worker;
  }
}
