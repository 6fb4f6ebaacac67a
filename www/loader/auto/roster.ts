// Keeps a font for each incremental rule in force, and says which faces each family has of us.

import { requireWasm } from "../core.ts";
import { arrange, browsersFace, copyOf, isSameFamily, silence } from "./family.ts";
import { matches } from "./lessons.ts";
import { match } from "./matching.ts";
import { CLAIMS_SUPPORT, IS_NATIVE } from "./native.ts";
import { PageFont } from "./page-font.ts";
import { report } from "./report.ts";
import { describe, incrementalUrl, isPlainRuleOf, type Rule, type Source } from "./rules.ts";

/** How many fonts are kept in memory after their rules have gone, in case those come back. */
const MAX_RETIRED = 4;

/** What stands in a rule's place: an incremental font, or a copy of an ordinary rule. */
interface Slot {
  readonly rule: Rule;
  readonly faces: FontFace[];
}

/** Whether an ordinary rule and an earlier incremental one can both match one style. */
function competes(later: Rule, ours: Rule): boolean {
  if (!isSameFamily(later.family, ours.family) || isPlainRuleOf(ours, later)) return false;
  const both = [later.descriptors, ours.descriptors];
  return both.some((wanted) => match(both, wanted).length === both.length);
}

export class Roster {
  /** In the order of their rules. */
  #slots = new Map<string, Slot>();
  readonly #retired = new Map<string, PageFont>();
  #rules: Rule[] = [];
  /** The incremental sources that have failed, so that the next source of their rule is used. */
  readonly #failed = new Set<string | undefined>();
  #hasWasm: boolean | undefined;
  readonly #onChange: () => void;

  /** `onChange` is called when the fonts are no longer the same. */
  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  get fonts(): PageFont[] {
    return [...this.#slots.values()].filter((slot) => slot instanceof PageFont);
  }

  /**
   * Takes the page's rules, and returns whether any that was there is missing. What stands for
   * those stays, unless `mayDrop` is set.
   */
  update(all: Rule[], mayDrop = false): boolean {
    const old = this.#slots;
    const wanted = this.#slotsFor((this.#rules = all).filter((it) => it.media.every(matches)));
    const leavers = [...old].filter(([key]) => !wanted.has(key));
    const slots = (this.#slots = mayDrop ? wanted : new Map([...leavers, ...wanted]));
    for (const [key, slot] of mayDrop ? leavers : []) this.#retire(key, slot);
    if ([...slots.keys()].join() !== [...old.keys()].join()) {
      const families = [...old.values(), ...slots.values()].map(({ rule }) => rule.family);
      for (const family of new Set(families)) this.#arrange(family);
      this.#onChange();
    }
    return leavers.length > 0;
  }

  /** Adds all our faces to the document again. */
  rearrange(): void {
    for (const family of new Set(this.fonts.map(({ rule }) => rule.family))) this.#arrange(family);
  }

  #slotsFor(rules: Rule[]): Map<string, Slot> {
    const slots = new Map<string, Slot>();
    const incremental: Rule[] = [];
    for (const written of rules) {
      const isOurs = !!incrementalUrl(written);
      const claimed = isOurs && CLAIMS_SUPPORT && !IS_NATIVE && browsersFace(written, rules);
      if (claimed) silence(claimed);
      const isUsable = ({ url, isIncremental }: Source) =>
        !isIncremental || (this.#checkWasm() && !this.#failed.has(url));
      const rule = { ...written, sources: written.sources.filter(isUsable) };
      const url = incrementalUrl(rule);
      const isNeeded = isOurs || incremental.some((ours) => competes(rule, ours));
      if (!isNeeded || rule.sources.length === 0) continue;

      const key = describe(rule) + rule.sources.map((source) => source.url ?? source.css).join();
      const known = slots.get(key) ?? this.#slots.get(key) ?? this.#retired.get(key);
      const slot =
        known ?? (url ? this.#font(rule, url, rules) : { rule, faces: [copyOf(written, rules)] });
      if (slot instanceof PageFont) slot.adopt(written, rules);
      if (isOurs) incremental.push(written);
      this.#retired.delete(key);
      slots.delete(key);
      slots.set(key, slot);
    }
    return slots;
  }

  #font(rule: Rule, url: string, rules: Rule[]): PageFont {
    return new PageFont(rule, url, rules, {
      arrange: () => this.#arrange(rule.family),
      fail: () => {
        if (rule.sources.at(-1)?.url === url) return;
        this.#failed.add(url);
        this.update(this.#rules, true);
      },
    });
  }

  #checkWasm(): boolean {
    try {
      if (this.#hasWasm === undefined) requireWasm();
      return (this.#hasWasm ??= true);
    } catch (error) {
      report(error);
      return (this.#hasWasm = false);
    }
  }

  #retire(key: string, slot: Slot): void {
    if (slot instanceof PageFont) this.#retired.set(key, slot);
    for (const [oldKey, font] of [...this.#retired].slice(0, -MAX_RETIRED)) {
      font.dispose();
      this.#retired.delete(oldKey);
    }
  }

  #arrange(family: string): void {
    const slots = [...this.#slots.values()].filter(({ rule }) => isSameFamily(rule.family, family));
    const faces = slots.flatMap((slot) => slot.faces);
    arrange(family, faces);
  }
}
