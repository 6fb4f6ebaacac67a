// Keeps a slot for each incremental rule in force, and each family's faces in the order of its rules.

import { requireWasm } from "../grow/core.ts";
import { report } from "../jobs.ts";
import {
  describe,
  faceOf,
  incrementalUrl,
  isPart,
  isPlainRuleOf,
  type Rule,
  type Source,
} from "../rules/font-face.ts";
import type { Placed, View } from "../rules/watch.ts";
import { arrange, copyOf, isAlive, isSameFamily } from "./family.ts";
import { match } from "./matching.ts";
import { type Change, Slot } from "./slot.ts";

/** What stands in a rule's place: an incremental font, or a copy of an ordinary rule. */
type Entry = Slot | { rule: Rule; faces: FontFace[] };

let hasWasm: boolean | undefined;

function checkWasm(): boolean {
  try {
    if (hasWasm === undefined) requireWasm();
    return (hasWasm ??= true);
  } catch (error) {
    report(error);
    return (hasWasm = false);
  }
}

/** Whether an ordinary rule and an earlier incremental one can both match one style. */
function competes(later: Rule, ours: Rule): boolean {
  if (!isSameFamily(later.family, ours.family) || isPlainRuleOf(ours, later) || isPart(later))
    return false;
  const both = [later.descriptors, ours.descriptors];
  return both.some((wanted) => match(both, wanted).length === both.length);
}

export type Slots = ReturnType<typeof slotsOf>;

/** `onChange` is called when text may go to other fonts than before. */
export function slotsOf(view: View, sheets: () => Placed[], onChange: () => void) {
  const { document } = view;
  /** In the order of their rules. */
  let entries = new Map<string, Entry>();
  let inForce: Rule[] = [];
  /** The incremental sources that have failed, so that the next source of their rule is used. */
  const failed = new Set<string | undefined>();

  function arrangeFamily(family: string): void {
    if (!isAlive(document)) return;
    const own = [...entries.values()].filter(({ rule }) => isSameFamily(rule.family, family));
    arrange(
      view,
      family,
      own.flatMap((it) => it.faces),
    );
  }

  function newSlot(rule: Rule, url: string): Slot {
    return new Slot(view, rule, url, inForce, (change: Change) => {
      if (change === "faces") arrangeFamily(rule.family);
      else if (change === "state") onChange();
      else if (navigator.onLine && rule.sources.at(-1)?.url !== url) {
        failed.add(url);
        slots.update(inForce, true);
      }
    });
  }

  function entriesFor(rules: Rule[]): Map<string, Entry> {
    const wanted = new Map<string, Entry>();
    const incremental: Rule[] = [];
    const isUsable = ({ url, isIncremental }: Source) =>
      !isIncremental || (checkWasm() && !failed.has(url));
    for (const [index, written] of rules.entries()) {
      const isOurs = !!incrementalUrl(written);
      // `iftkit site` repeats a rule that names a source font, with the encoding in its place.
      const replaces = (it: Rule) =>
        incrementalUrl(it) && isPart(it) && !isPart(written) && faceOf(it) === faceOf(written);
      if (
        isOurs
          ? rules.slice(index + 1).some(replaces)
          : !incremental.some((it) => competes(written, it))
      )
        continue;
      const rule = { ...written, sources: written.sources.filter(isUsable) };
      if (rule.sources.length === 0) continue;
      const url = incrementalUrl(rule);
      const key = describe(rule) + rule.sources.map((source) => source.url ?? source.css).join();
      const entry =
        wanted.get(key) ??
        entries.get(key) ??
        (url ? newSlot(rule, url) : { rule, faces: [copyOf(view, written, rules)] });
      if (entry instanceof Slot) entry.adopt(written, rules, sheets);
      if (isOurs) incremental.push(written);
      wanted.delete(key);
      wanted.set(key, entry);
    }
    return wanted;
  }

  const slots = {
    families: () => Array.from(entries.values(), ({ rule }) => rule.family),
    all: () => [...entries.values()].filter((it) => it instanceof Slot),

    /**
     * Takes the rules in force, and returns whether any that was there is missing. What stands for
     * those stays, unless `mayDrop` is set.
     */
    update(rules: Rule[], mayDrop?: boolean): boolean {
      const [old, wanted] = [entries, entriesFor((inForce = rules))];
      const leavers = [...old].filter(([key]) => !wanted.has(key));
      entries = mayDrop ? wanted : new Map([...leavers, ...wanted]);
      for (const [, entry] of mayDrop ? leavers : []) if (entry instanceof Slot) entry.dispose();
      if ([...entries.keys()].join() !== [...old.keys()].join()) {
        slots.arrange(old);
        onChange();
      }
      return leavers.length > 0;
    },

    /** Adds all our faces to the document again, and takes those of some old entries out. */
    arrange(old = entries): void {
      const families = [...old.values(), ...entries.values()].map(({ rule }) => rule.family);
      new Set(families).forEach(arrangeFamily);
    },
  };
  return slots;
}
