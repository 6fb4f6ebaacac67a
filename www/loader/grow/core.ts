// The wasm client behind plain JavaScript values: nothing outside this file frees wasm memory.

import * as wasm from "../../../pkg/iftkit.js";
import { IftError, type IftErrorKind, messageOf } from "../error.ts";
import type * as IconNamesPart from "../icon-names.ts";
import { importer, partUrl } from "../parts.ts";
import { clamp, EVERYTHING, type Subset, type Target } from "../subset.ts";
import { pacer } from "../tasks.ts";
import { type Range, toRanges } from "../unicode-range.ts";
import { type Download, Network } from "./network.ts";
import { loadFile } from "./retry.ts";

/** Where a font that does not list one of these axes sits on it. */
const NORMAL_POSITIONS: Record<string, number> = { wdth: 100, slnt: 0, ital: 0 };
/** Enough for the directory of a font with sixty tables. */
const DIRECTORY_BYTES = 1000;
/** The tag, minimum, default and maximum. */
const AXIS_FIELDS = 4;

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
  #font: wasm.Font;
  #restarts = 0;

  private constructor(url: string, font: wasm.Font) {
    this.url = url;
    this.isOurs = font.isOurs();
    this.#font = font;
  }

  static async open({ url, bytes }: Pick<Download, "url" | "bytes">): Promise<Core> {
    const core = new Core(url, await decode(url, () => new wasm.Font(bytes)));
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
    try {
      for (;;) {
        const loads: [string, Promise<unknown>][] = [];
        const isDone = await decode(this.url, () => {
          signal.throwIfAborted();
          const next = this.#font.step(extension);
          // At once, or an overlapping call could apply a patch and let go of it before we join.
          for (let reference; (reference = extension.nextUrl()) !== undefined;) {
            loads.push([reference, load(reference).catch((error: unknown) => error)]);
          }
          return next;
        });
        if (isDone) return;
        for (const [reference, loading] of loads) {
          const result = await loading;
          if (result instanceof Uint8Array) extension.supply(reference, result);
          else extension.fail(reference, messageOf(result));
          if (result instanceof IftError) loadErrors.set(result.url, result);
        }
        await pace();
      }
    } catch (error) {
      // Ours also has the HTTP status.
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
    else
      call(this.url, () => {
        const { codepoints } = target;
        const ranges = toRanges(this.names?.withoutLetters(codepoints) ?? codepoints);
        font.target(Uint32Array.from([ranges, more].flat(2)));
        for (const tag of target.features) font.addFeature(tag);
        for (const [tag, range] of target.axes) this.#addAxis(tag, range);
      });
    return font;
  }

  #addAxis(tag: string, [start, end]: readonly [number, number]): void {
    const axis = this.#axis(tag);
    // Segments often meet at the default, and text there needs none of them.
    if (start === end && start === (axis?.normal ?? NORMAL_POSITIONS[tag])) return;
    this.#font.addAxis(tag, start, end);
    // Text beyond an axis is drawn at its end. The axis may yet grow, so both are asked for.
    if (axis) this.#font.addAxis(tag, clamp(start, axis.range), clamp(end, axis.range));
  }

  #axis(tag: string): { normal: number; range: [number, number] } | undefined {
    const number = Array.from(tag).reduce((sum, letter) => sum * 256 + letter.charCodeAt(0), 0);
    const fields = this.#font.axes();
    for (let index = 0; index < fields.length; index += AXIS_FIELDS) {
      const [axisTag, min = 0, normal = 0, max = 0] = fields.subarray(index);
      if (axisTag === number) return { normal, range: [min, max] };
    }
    return undefined;
  }
}
