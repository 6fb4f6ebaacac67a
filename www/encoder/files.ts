// Files as the API takes and gives them.

/** The content of a file. Node's `Buffer` is a `Uint8Array`. */
export type Bytes = Uint8Array | ArrayBuffer;

/** A file of an encoding. */
export interface EncodingFile {
  /** Its path within the encoding's folder. For a patch, that is its URL string. */
  path: string;
  bytes: Uint8Array<ArrayBuffer>;
}

/** An initial font and its patches. What `encode` returns is one. */
export interface EncodingFiles {
  font: EncodingFile;
  patches: EncodingFile[];
  /** For a patch that could not be had, why not. It is then reported with that reason. */
  failures?: ReadonlyMap<string, string>;
}

/** The bindings would read anything that is not a byte array as an empty one. */
export function toBytes(bytes: Bytes): Uint8Array {
  if (ArrayBuffer.isView(bytes))
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes);
  throw new TypeError("a file must be given as its bytes: a Uint8Array or an ArrayBuffer");
}

export function textToBytes(text: string | Bytes): Uint8Array {
  return typeof text === "string" ? new TextEncoder().encode(text) : toBytes(text);
}

/** How the bindings look patches up. */
export function patchReader({
  patches,
  failures,
}: EncodingFiles): (url: string) => Uint8Array | string | undefined {
  const byPath = new Map(patches.map(({ path, bytes }) => [path, toBytes(bytes)]));
  // A URL template escapes the padding of a base64 id, and a file's name does not.
  return (url) => byPath.get(url) ?? byPath.get(url.replaceAll("%3D", "=")) ?? failures?.get(url);
}
