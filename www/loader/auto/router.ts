// Sends each piece of text to the fonts that CSS would draw it with.

import { familyNames } from "./css.ts";
import { facesOf } from "./family.ts";
import { match } from "./matching.ts";
import type { PageFont } from "./page-font.ts";
import { trackWork } from "./report.ts";
import { readStyle, type TextStyle } from "./style.ts";
import type { TextSink } from "./text.ts";

interface Candidate {
  font: PageFont;
  /** Whether its family heads the list, so that the text is sure to reach it. */
  isFirst: boolean;
}

/** All text that is set in one way. */
interface Run {
  style: TextStyle;
  candidates: Candidate[];
  seen: Set<string>;
}

/** A character with its marks and what is joined to it. Browsers fall back by these. */
const CLUSTER = /[^\t\r\n](?:[\p{M}\p{Emoji_Modifier}]|\u200d[^])*/gu;
/** Forgetting a style costs only a second look at its text, and animation makes many. */
const MAX_RUNS = 1000;

async function route(clusters: string[], style: TextStyle, candidates: Candidate[]): Promise<void> {
  const [candidate, ...later] = candidates;
  if (!candidate || clusters.length === 0) return;
  const { font, isFirst } = candidate;
  const own = clusters.filter((cluster) => font.declares(cluster));
  const others = clusters.filter((cluster) => !font.declares(cluster));
  void route(others, style, later);
  if (own.length === 0) return;
  if (!isFirst) await font.reached();
  const passOn = async () => {
    await font.load(own, style);
    if (later.length > 0) void route(await font.lacking(own), style, later);
  };
  await trackWork(passOn());
}

export class Router implements TextSink {
  readonly #fonts: PageFont[];
  readonly #wanted = new Map<string, boolean>();
  readonly #runs = new Map<string, Run>();
  readonly #fresh = new Map<Run, string[]>();

  /** The fonts are in the order of their rules. */
  constructor(fonts: PageFont[]) {
    this.#fonts = fonts;
  }

  wants({ fontFamily }: CSSStyleDeclaration): boolean {
    let isWanted = this.#wanted.get(fontFamily);
    if (isWanted === undefined) {
      isWanted = familyNames(fontFamily).some((family) => this.#fontsOf(family).length > 0);
      this.#wanted.set(fontFamily, isWanted);
    }
    return isWanted;
  }

  add(computed: CSSStyleDeclaration, text: string): void {
    const run = this.#runOf(computed);
    const [first] = run.candidates;
    const keys = run.candidates.map(({ font }) => font.iconKeys(text)).join("");
    for (const cluster of (text + keys).match(CLUSTER) ?? []) {
      if (run.seen.has(cluster)) continue;
      run.seen.add(cluster);
      const fresh = this.#fresh.get(run) ?? [];
      fresh.push(cluster);
      this.#fresh.set(run, fresh);
      // The initial font can load while the scan goes on.
      if (first?.isFirst && first.font.declares(cluster)) void first.font.prepare();
    }
  }

  /** Starts to load the text that was added since the last call. */
  flush(): void {
    for (const [run, clusters] of this.#fresh) void route(clusters, run.style, run.candidates);
    this.#fresh.clear();
  }

  #fontsOf(family: string): PageFont[] {
    return this.#fonts.filter((font) => font.rule.family.toLowerCase() === family);
  }

  #runOf(computed: CSSStyleDeclaration): Run {
    const { fontFamily } = computed;
    const style = readStyle(computed);
    const key = `${fontFamily}|${Object.values(style).join("|")}`;
    let run = this.#runs.get(key);
    if (!run) {
      if (this.#runs.size >= MAX_RUNS) this.#runs.clear();
      run = { style, candidates: this.#candidates(fontFamily, style), seen: new Set() };
      this.#runs.set(key, run);
    }
    return run;
  }

  #candidates(fontFamily: string, style: TextStyle): Candidate[] {
    return familyNames(fontFamily).flatMap((family, index) => {
      const ours = this.#fontsOf(family).map((font) => ({ ...font.rule.descriptors, font }));
      // The family may have ordinary faces as well, which can be the better match.
      const best = new Set(match([...ours, ...facesOf(family)], style));
      // Of faces that match equally well, the last rule's is tried first.
      const chosen = ours.filter((face) => best.has(face)).reverse();
      return chosen.map(({ font }) => ({ font, isFirst: index === 0 }));
    });
  }
}
