// Runs the engine, away from the page's thread. After a failure its memory cannot be trusted, and the page ends the worker.

import { XzReadableStream } from "xz-decompress";
import type { FromWorker, ToWorker } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  answer(): void;
}

let engine: Promise<Exports> | undefined;
let panic: string | undefined;

function send(message: FromWorker): void {
  postMessage(message);
}

/** The build packs the module, so that it is small even from a server that compresses nothing. */
async function fetched(address: string): Promise<WebAssembly.Module> {
  const response = await fetch(address);
  if (!response.ok || !response.body) {
    throw new Error(`${address} gave ${response.status}`);
  }
  return WebAssembly.compile(await new Response(new XzReadableStream(response.body)).arrayBuffer());
}

async function started(module: WebAssembly.Module): Promise<Exports> {
  // Addresses arrive as signed numbers.
  const text = (start: number, length: number): string =>
    new TextDecoder("utf-8", { ignoreBOM: true }).decode(
      new Uint8Array(exports.memory.buffer, start >>> 0, length >>> 0),
    );
  const worker = {
    reply: (start: number, length: number): void => send({ reply: text(start, length) }),
    panicked: (start: number, length: number): void => {
      panic = text(start, length);
    },
  };
  const exports = (await WebAssembly.instantiate(module, { worker })).exports as unknown as Exports;
  return exports;
}

function cause(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  if (panic !== undefined && !panic.includes("capacity overflow")) {
    return `gramlab has a bug here (${panic})`;
  }
  // The engine's own stack lies at the bottom of its memory.
  if (/call stack|recursion|out of bounds/i.test(message)) {
    return "The engine ran out of stack";
  }
  // An allocation that fails ends in a trap, with no panic.
  return /unreachable|memory|allocation/i.test(message)
    ? "The engine ran out of memory"
    : `The engine failed (${message})`;
}

async function handle(message: ToWorker): Promise<void> {
  if ("address" in message) {
    send({ module: await fetched(message.address) });
  } else if ("module" in message) {
    engine = started(message.module);
  } else if (engine) {
    const [exports, bytes] = [await engine, new TextEncoder().encode(message.request)];
    const start = exports.reserve(bytes.length) >>> 0;
    new Uint8Array(exports.memory.buffer, start, bytes.length).set(bytes);
    exports.answer();
  }
}

addEventListener("message", (event: MessageEvent<ToWorker>) => {
  handle(event.data).catch((error: unknown) => send({ failure: cause(error) }));
});
