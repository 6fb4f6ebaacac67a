// Sends each piece of text to the fonts that CSS would draw it with.

import { composeHangul } from "../grow/hangul.ts";
import { track } from "../jobs.ts";
import { familyNames } from "../rules/css.ts";
import type { View } from "../rules/watch.ts";
import { codepointOf, toSubset } from "../subset.ts";
import { demandsOf, type Run, type Sink, type TextStyle } from "../text/style.ts";
import { includes } from "../unicode-range.ts";
import { facesOf } from "./family.ts";
import { match } from "./matching.ts";
import type { Slot } from "./slot.ts";
import { secret } from "./tripwire.ts";

interface Candidate {
  slot: Slot;
  /** Whether its family heads the list, so that the text is sure to reach it. */
  isFirst: boolean;
}

/** A character with its marks and what is joined to it. Browsers fall back by these. */
const CLUSTER = /[^\t\r\n](?:[\p{M}\p{Emoji_Modifier}]|\u200d[^])*/gu;
/** Forgetting a style costs only a second look at its text, and animation makes many. */
const MAX_RUNS = 1000;

/** Whether a rule's unicode-range has a part of a cluster. */
function declares({ declared }: Slot, cluster: string): boolean {
  return Array.from(cluster).some((it) => includes(declared, codepointOf(it)));
}

function route(clusters: string[], style: TextStyle, [candidate, ...later]: Candidate[]): void {
  if (!candidate || clusters.length === 0) return;
  const { slot, isFirst } = candidate;
  const own = slot.state === "aside" ? [] : clusters.filter((it) => declares(slot, it));
  if (later.length > 0)
    route(
      clusters.filter((it) => own.length === 0 || !declares(slot, it)),
      style,
      later,
    );
  // Whether text falls through to a font, only the browser can tell. It is all sent again then.
  if (own.length === 0 || slot.state === "checking" || (slot.state === "watching" && !isFirst))
    return;
  slot.want(own.join(""), demandsOf(style, slot.rule.descriptors));
  if (later.length > 0) void track(slot.font.lacking(own).then((it) => route(it, style, later)));
}

export type Router = ReturnType<typeof routerOf>;

/** `slots` gives the document's, in the order of their rules. */
export function routerOf(view: View, slots: () => Slot[]) {
  const wanted = new Map<string, boolean>();
  const runs = new Map<string, Run>();
  /** Each sends on the new text of a run. */
  const due = new Set<() => void>();
  const slotsOf = (family: string) =>
    slots().filter(({ rule }) => rule.family.toLowerCase() === family);

  function candidatesOf(style: TextStyle): Candidate[] {
    return familyNames(style.family).flatMap((family, index) => {
      const ours = slotsOf(family).map((slot) => ({ ...slot.rule.descriptors, slot }));
      // The family may have ordinary faces as well, which can be the better match.
      const best = new Set(
        ours.length > 0 ? match([...ours, ...facesOf(view, family)], style) : [],
      );
      // Of faces that match equally well, the last rule's is tried first.
      const chosen = ours.filter((face) => best.has(face)).reverse();
      return chosen.map(({ slot }) => ({ slot, isFirst: index === 0 }));
    });
  }

  function newRun(style: TextStyle): Run {
    const candidates = candidatesOf(style);
    const [first] = candidates;
    const [seen, fresh] = [new Set<string>(), [] as string[]];
    const send = () => route(fresh.splice(0), style, candidates);
    const take: Run = (text, isShown) => {
      let isSure = false;
      for (const cluster of text.match(CLUSTER) ?? []) {
        if (seen.has(cluster)) continue;
        if (!(isSure ||= isShown())) return;
        seen.add(cluster);
        fresh.push(cluster);
        due.add(send);
        // The initial font can load while the walk goes on.
        if (first?.isFirst && first.slot.state !== "used" && declares(first.slot, cluster))
          first.slot.begin();
      }
    };
    return (text, isShown) => {
      take(composeHangul(text), isShown);
      for (const { slot } of candidates) take(slot.font.iconKeys(text, isShown), isShown);
    };
  }

  const sink: Sink = {
    wants(list) {
      if (!wanted.has(list))
        wanted.set(
          list,
          familyNames(list).some((it) => slotsOf(it).length > 0),
        );
      return !!wanted.get(list);
    },
    runOf(style) {
      const key = Object.values(style).join("|");
      if (runs.size >= MAX_RUNS) runs.clear();
      const run = runs.get(key) ?? newRun(style);
      runs.set(key, run);
      return run;
    },
    secret(text) {
      const { codepoints } = toSubset(text);
      for (const codepoint of codepoints) secret.add(codepoint);
      for (const slot of slots()) slot.hide(codepoints);
    },
    flush() {
      for (const send of due) {
        due.delete(send);
        send();
      }
    },
  };

  return {
    sink,
    /** The slots that may draw a text in a style, each with the part that it declares. */
    parts(style: TextStyle, text: string): [Slot, string][] {
      return candidatesOf(style).flatMap(({ slot }) => {
        const own = composeHangul(text)
          .match(CLUSTER)
          ?.filter((it) => declares(slot, it));
        return own?.length && slot.state !== "aside" ? [[slot, own.join("")]] : [];
      });
    },
    /** Called when the slots have changed. */
    forget(): void {
      wanted.clear();
      runs.clear();
    },
  };
}
