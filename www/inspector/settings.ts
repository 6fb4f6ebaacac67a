// The encoder's options as the form has them.

import type { EncodeOptions } from "../encoder/index.ts";

type Plain = "family" | "textLength" | "commonText" | "mode" | "usePrefetchLists";
export type Numeric = "jumpAhead" | "segmentSize" | "maxPatches" | "minGroupSize";

/** What the user can choose about an encoding. What is absent is left to the encoder. */
export interface Settings extends Pick<EncodeOptions, Plain | Numeric> {
  language?: string;
  siteFiles?: File[];
  plan?: File;
}

/** The label of each in the form. */
export const FIELDS: Record<keyof Settings, string> = {
  family: "Family name",
  language: "Language",
  textLength: "Used for",
  commonText: "Text on every page",
  siteFiles: "Site files",
  mode: "Mode",
  segmentSize: "Segment size",
  jumpAhead: "Jump ahead",
  usePrefetchLists: "Prefetch lists",
  maxPatches: "Most patches",
  minGroupSize: "Smallest group",
  plan: "Plan file",
};

/** Those that have an effect: nothing blank, and beside a plan nothing that the plan decides. */
export function inEffect(settings: Settings): Settings {
  const { plan, family, jumpAhead, usePrefetchLists } = settings;
  const entries: [string, unknown][] = Object.entries(
    plan ? { plan, family, jumpAhead, usePrefetchLists } : settings,
  );
  const trimmed = entries.map(([key, it]) => [key, typeof it === "string" ? it.trim() : it]);
  return Object.fromEntries(trimmed.filter(([, it]) => it !== undefined && it !== "")) as Settings;
}

export function areSame(one: Settings, other: Settings): boolean {
  return (Object.keys(FIELDS) as (keyof Settings)[]).every((key) => one[key] === other[key]);
}

/** The encoder's messages speak of the command's flags. This names the form's fields instead. */
export function inFormWords(message: string): string {
  const field = (flag: string, name: string) => {
    const key = name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    return key in FIELDS ? `“${FIELDS[key as keyof Settings]}”, under Options` : flag;
  };
  return message
    .replace(/(?<=[ (`])--([a-z-]+)/g, field)
    .replace("give a corpus", "add site files")
    .replace("the corpus has", "the site files have");
}
