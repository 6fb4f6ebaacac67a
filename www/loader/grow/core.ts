// The wasm client behind plain JavaScript values: nothing outside this file frees wasm memory.

import * as wasm from "../../../pkg/iftkit.js";
import { IftError, type IftErrorKind, messageOf } from "../error.ts";
import type * as IconNamesPart from "../icon-names.ts";
import { importer, partUrl } from "../parts.ts";
import { clamp, EVERYTHING, type Subset, type Target } from "../subset.ts";
import { pacer } from "../tasks.ts";
import { type Range, toRanges } from "../unicode-range.ts";
import type * as WoffPart from "../woff.ts";
import { type Download, Network } from "./network.ts";
import { loadFile } from "./retry.ts";

/** Where a font that does not list one of these axes sits on it. */
const NORMAL_POSITIONS: Record<string, number> = { wdth: 100, slnt: 0, ital: 0 };
/** Enough for the directory of a font with sixty tables. */
const DIRECTORY_BYTES = 1000;
/** One, in the 16.16 form of the numbers in a font. */
const FIXED_ONE = 0x10000;

/** Returns a function that loads one of our own files once. After a failure it tries afresh. */
function loader(url: () => string, use: (bytes: Download["bytes"]) => Promise<unknown>) {
  let loading: Promise<unknown> | undefined;
  const read = (file: Download) =>
    use(file.bytes).catch((error: unknown) => {
      throw new IftError("load", file.url, messageOf(error));
    });
  return () =>
    (loading ??= loadFile(new Network({}), url(), read).catch((error: unknown) => {
      loading = undefined;
      throw error;
    }));
}

const wasmUrl = () => partUrl(new URL("./iftkit.wasm", import.meta.url));

export const loadWasm = loader(wasmUrl, async (bytes) =>
  // The bindings' other way to start would bring code for fetching, which we have already.
  wasm.initSync({ module: await WebAssembly.compile(bytes) }),
);

/** Throws where WebAssembly is missing or blocked, so that nothing is fetched in vain. */
export function requireWasm(): void {
  try {
    new WebAssembly.Module(new TextEncoder().encode("\0asm\x01\0\0\0"));
  } catch {
    const reason = "WebAssembly is off, or script-src lacks 'wasm-unsafe-eval'";
    throw new IftError("load", wasmUrl(), reason);
  }
}

/** Brotli's built-in dictionary would double the wasm, and our own encodings never refer to it. */
const loadDictionary = loader(
  () => partUrl(new URL("./brotli-dictionary.wasm", import.meta.url)),
  async (bytes) => {
    const [words] = WebAssembly.Module.customSections(await WebAssembly.compile(bytes), "");
    const isTaken = words && wasm.setBrotliDictionary(new Uint8Array(words));
    if (!isTaken) throw new Error("this is not Brotli's dictionary");
  },
);

const importIconNames = importer<typeof IconNamesPart>(
  () => new URL("./icon-names.js?no-inline", import.meta.url),
);

const importWoff = importer<typeof WoffPart>(() => new URL("./woff.js?no-inline", import.meta.url));

/** Runs a call into the wasm, and turns its failure into ours. */
function call<T>(fontUrl: string, action: () => T): T {
  try {
    return action();
  } catch (failure) {
    if (typeof failure !== "string") throw failure;
    const [kind, reference, ...message] = failure.split("\n");
    const url =
      reference && URL.canParse(reference, fontUrl) ? new URL(reference, fontUrl) : fontUrl;
    throw new IftError(kind as IftErrorKind, url.toString(), message.join(" "));
  }
}

/** Like {@link call}, for a call that decodes Brotli. */
async function decode<T>(fontUrl: string, action: () => T): Promise<T> {
  try {
    return call(fontUrl, action);
  } catch (error) {
    if (!(error instanceof IftError) || (error.kind as string) !== "dictionary") throw error;
    await loadDictionary();
    return call(fontUrl, action);
  }
}

/** The ranges that are given by their first and last in turn. */
function pairs(bounds: Uint32Array): Range[] {
  return Array.from(
    { length: bounds.length / 2 },
    (_, it) => [bounds[2 * it], bounds[2 * it + 1]] as Range,
  );
}

/** Whether a font's icons load by name. Every kind of font file starts with its tables' tags. */
export function hasIconNames(file: Uint8Array): boolean {
  return new TextDecoder().decode(file.subarray(0, DIRECTORY_BYTES)).includes("iNam");
}

export class Core {
  /** The URL of the initial font. */
  readonly url: string;
  /** Whether iftkit encoded the font. The names of its patches then change with their content. */
  readonly isOurs: boolean;
  /** With these, letters load nothing, and a target must have the keys of its icons. */
  names: IconNamesPart.IconNames | undefined;
  /** The file that it was opened from. */
  readonly first: Uint8Array;
  #font: wasm.Font;
  #restarts = 0;

  private constructor(url: string, font: wasm.Font, first: Uint8Array) {
    this.first = first;
    this.url = url;
    this.isOurs = font.isOurs();
    this.#font = font;
  }

  static async open({ url, bytes }: { url: string; bytes: Uint8Array }): Promise<Core> {
    const isWoff = String.fromCharCode(...bytes.subarray(0, 4)) === "wOFF";
    const file = isWoff ? await (await importWoff()).unpack(bytes).catch(() => bytes) : bytes;
    const core = new Core(url, await decode(url, () => new wasm.Font(file)), file);
    if (hasIconNames(bytes)) {
      // If this fails, letters load every icon that they could spell, which is slower but right.
      core.names = await importIconNames()
        .then((it) => it.readIconNames(core.bytes(EVERYTHING)))
        .catch(() => undefined);
    }
    return core;
  }

  /** Changes whenever the font does. */
  get version(): string {
    return `${this.#restarts}.${this.#font.revision()}`;
  }

  get hasGrown(): boolean {
    return this.version !== "0.0";
  }

  needsPatches(target: Target): boolean {
    return this.#aimedAt(target).needsPatches();
  }

  covers(target: Target): boolean {
    return this.#aimedAt(target).covers();
  }

  /** The font file, with the substitution features that `target` does not name switched off. */
  bytes(target: Target): Uint8Array<ArrayBuffer> {
    return this.#aimedAt(target).bytes() as Uint8Array<ArrayBuffer>;
  }

  /** The code points whose glyphs have an outline now. */
  outlinedCodepoints(): Range[] {
    return pairs(this.#font.outlinedCodepoints());
  }

  /** The code points of a subset, and of some `more`, that have a part in their needing a patch. */
  pendingCodepoints(subset: Subset, more: Range[]): Range[] {
    return pairs(this.#aimedAt(subset, more).pendingCodepoints());
  }

  /** Runs the extension algorithm once, a slice of time at a go, with patches from `load`. */
  async extend(
    target: Target,
    load: (reference: string) => Promise<Uint8Array>,
    signal: AbortSignal,
  ): Promise<void> {
    const extension = new wasm.Extension(this.#aimedAt(target));
    const pace = pacer();
    const loadErrors = new Map<string, IftError>();
    const keep = (error: unknown) => {
      if (error instanceof IftError) loadErrors.set(error.url, error);
      return undefined;
    };
    try {
      for (;;) {
        const loads: Promise<Uint8Array | undefined>[] = [];
        const isDone = await decode(this.url, () => {
          signal.throwIfAborted();
          if (this.#font.step(extension)) return true;
          // At once, or an overlapping call could apply a patch and let go of it before we join.
          for (let reference; (reference = extension.url(loads.length)) !== undefined;) {
            loads.push(load(reference).catch(keep));
          }
          return false;
        });
        if (isDone) return;
        for (const [index, loading] of loads.entries()) extension.supply(index, await loading);
        await pace();
      }
    } catch (error) {
      // Ours has the cause.
      throw (error instanceof IftError && loadErrors.get(error.url)) || error;
    } finally {
      extension.free();
    }
  }

  /** Goes on from an earlier file, or makes a font that has stopped at a bad patch extend again. */
  restart(bytes: Uint8Array = this.bytes(EVERYTHING)): void {
    const font = call(this.url, () => new wasm.Font(bytes));
    this.#font.free();
    this.#font = font;
    this.#restarts++;
  }

  free(): void {
    this.#font.free();
  }

  /** The font, with its methods about a target and `more` code points. */
  #aimedAt(target: Target, more: Range[] = []): wasm.Font {
    const font = this.#font;
    if (target === EVERYTHING) font.targetAll();
    else {
      const { codepoints, features, axes } = target;
      font.target(
        Uint32Array.from(
          [toRanges(this.names?.withoutLetters(codepoints) ?? codepoints), more].flat(2),
        ),
        Uint32Array.from(features, (tag) => this.#number(tag)),
        Uint32Array.from([...axes].flatMap(([tag, range]) => this.#segments(tag, range))),
      );
    }
    return font;
  }

  #number(tag: string): number {
    if (!/^[ -~]{1,4}$/.test(tag)) {
      throw new IftError("target", this.url, `'${tag}' is not a tag, such as smcp or wght`);
    }
    return Array.from(tag.padEnd(4)).reduce((sum, it) => sum * 256 + it.charCodeAt(0), 0);
  }

  /** A range of an axis as the wasm takes it. */
  #segments(tag: string, range: readonly [number, number]): number[] {
    const number = this.#number(tag);
    const [start = NaN, end = NaN] = range.map((it) =>
      Math.round(clamp(it, [-32768, 32767]) * FIXED_ONE),
    );
    if (!(start <= end)) {
      throw new IftError(
        "target",
        this.url,
        `the range of '${tag}' must run from a number to one no lower`,
      );
    }
    const [min, normal = (NORMAL_POSITIONS[tag] ?? NaN) * FIXED_ONE, max = 0] = Int32Array.from(
      this.#font.axis(number),
    );
    // Segments often meet at the default, and text there needs none of them.
    if (start === end && start === normal) return [];
    // Text beyond an axis is drawn at its end. The axis may yet grow, so both are asked for.
    const drawn =
      min === undefined ? [] : [number, clamp(start, [min, max]), clamp(end, [min, max])];
    return [number, start, end, ...drawn];
  }
}
