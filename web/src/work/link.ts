// A project as the fragment of an address, which browsers send to no server: `#1.` and then JSON, deflated, in URL-safe Base64.
// Links are handed out for years, so a new form needs a new number, and this one must go on being read.

import { type Project, readShared, type Shared, sharedPart } from "./project";

const FORMAT = "1";
const MOST_CHARACTERS = 100_000;
const MOST_BYTES = 1_000_000;
const MOST_PARTS = 200;
const LIMITS = "a link holds at most 100,000 characters, 1 MB once unpacked, and 200 files and texts";

export function isLink(fragment: string): boolean {
  return /^#\d+\./.test(fragment);
}

function refuseIf(isTooLarge: boolean): void {
  if (isTooLarge) {
    throw new RangeError(`it is too large: ${LIMITS}`);
  }
}

/** It gives up as soon as there is too much, since a few bytes can unpack to very many. */
async function through(
  bytes: Uint8Array<ArrayBuffer>,
  filter: CompressionStream | DecompressionStream,
): Promise<Blob> {
  const reader = new Blob([bytes]).stream().pipeThrough(filter).getReader();
  const parts: Uint8Array<ArrayBuffer>[] = [];
  let length = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    length += next.value.length;
    if (length > MOST_BYTES) {
      await reader.cancel();
    }
    refuseIf(length > MOST_BYTES);
    parts.push(next.value);
  }
  return new Blob(parts);
}

export async function toFragment(project: Shared): Promise<string> {
  const json = new TextEncoder().encode(JSON.stringify(sharedPart(project)));
  refuseIf(json.length > MOST_BYTES || project.files.length + project.texts.length > MOST_PARTS);
  const packed = await through(json, new CompressionStream("deflate-raw"));
  refuseIf(packed.size > MOST_CHARACTERS);
  const bytes = Array.from(new Uint8Array(await packed.arrayBuffer()), (byte) => String.fromCharCode(byte));
  const digits = btoa(bytes.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  const fragment = `#${FORMAT}.${digits}`;
  refuseIf(fragment.length > MOST_CHARACTERS);
  return fragment;
}

export async function fromFragment(fragment: string): Promise<Project> {
  refuseIf(fragment.length > MOST_CHARACTERS);
  if (!fragment.startsWith(`#${FORMAT}.`)) {
    throw new Error("a newer gramlab has made it");
  }
  let json: unknown;
  try {
    const digits = fragment.slice(fragment.indexOf(".") + 1);
    const bytes = atob(digits.replaceAll("-", "+").replaceAll("_", "/"));
    const packed = Uint8Array.from(bytes, (byte) => byte.charCodeAt(0));
    json = JSON.parse(await (await through(packed, new DecompressionStream("deflate-raw"))).text());
  } catch (error) {
    throw error instanceof RangeError ? error : new Error("it is damaged, or has been cut short");
  }
  const project = readShared(json);
  refuseIf(project.files.length + project.texts.length > MOST_PARTS);
  return { ...project, isFromLink: true };
}
