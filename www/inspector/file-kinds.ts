// Tells the files that the inspector can use from the rest.

export type FileKind = "font" | "zip" | "patch";

const KINDS: [FileKind, ending: RegExp, signatures: string[]][] = [
  ["font", /\.(woff2?|[ot]t[fc])$/i, ["\0\x01\0\0", "true", "OTTO", "wOFF", "wOF2", "ttcf"]],
  ["zip", /\.zip$/i, ["PK\x03\x04"]],
  ["patch", /\.(ift|(ift_)?[gt]k)$/i, ["iftk", "ifgk"]],
];

/** Hidden files have no kind: macOS puts a `._Font.ttf` that is no font beside each in a ZIP. */
export function kindByName(path: string): FileKind | undefined {
  if (/(^|\/)\.[^/]*$/.test(path)) return undefined;
  return KINDS.find(([, ending]) => ending.test(path))?.[0];
}

export function fileNameIn(url: string): string {
  return url.replace(/[?#].*/, "").replace(/.*\/(?=.)/, "");
}

export function signatureOf(file: Uint8Array): string {
  return String.fromCharCode(...file.subarray(0, 4));
}

export function kindByContent(file: Uint8Array): FileKind | undefined {
  return KINDS.find(([, , signatures]) => signatures.includes(signatureOf(file)))?.[0];
}
