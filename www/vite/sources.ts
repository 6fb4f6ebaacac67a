// The `src` descriptor of an @font-face rule: https://drafts.csswg.org/css-fonts-4/#src-desc

import type { AtRule, Declaration } from "postcss";
import valueParser, { type Node } from "postcss-value-parser";
import { unescape } from "../loader/rules/css.ts";

/** One item of a `src` list. */
export interface Source {
  /** The item as it was written. */
  text: string;
  /** Undefined for `local()`. */
  url: string | undefined;
  /** The keywords in its `tech()`. */
  techs: string[];
}

/** Splits a value at its commas, and drops comments. */
function splitList(value: string): Node[][] {
  const items: Node[][] = [[]];
  for (const node of valueParser(value).nodes) {
    if (node.type === "div" && node.value === ",") items.push([]);
    else if (node.type !== "comment") items.at(-1)?.push(node);
  }
  return items;
}

function argumentsOf(item: Node[], name: string): string[] {
  const call = item.find((node) => node.type === "function" && node.value.toLowerCase() === name);
  const nodes = call?.type === "function" ? call.nodes : [];
  return nodes.filter(({ type }) => type === "word" || type === "string").map(({ value }) => value);
}

export function parseSources(value: string): Source[] {
  return splitList(value).map((item) => ({
    text: valueParser.stringify(item).trim(),
    url: argumentsOf(item, "url").map(unescape)[0],
    techs: argumentsOf(item, "tech"),
  }));
}

export function isIncremental({ techs }: Pick<Source, "techs">): boolean {
  return techs.some((tech) => tech.toLowerCase() === "incremental");
}

/** The same source with another URL. */
export function withUrl(source: Source, url: string): Source {
  const value = valueParser(source.text);
  const call = value.nodes.find(({ value }) => value.toLowerCase() === "url");
  const text = valueParser.stringify(value.nodes, (node) =>
    node === call ? `url(${JSON.stringify(url)})` : undefined,
  );
  return { ...source, url, text };
}

export function formatSources(sources: Source[]): string {
  return sources.map(({ text }) => text).join(", ");
}

/** The declaration of a descriptor that counts, which is the last. */
export function descriptor(rule: AtRule, name: string): Declaration | undefined {
  return rule.nodes?.findLast(
    (node): node is Declaration => node.type === "decl" && node.prop.toLowerCase() === name,
  );
}

export function sourcesOf(rule: AtRule): Source[] {
  return parseSources(descriptor(rule, "src")?.value ?? "");
}

export function familyOf(rule: AtRule): string {
  const [words = []] = splitList(descriptor(rule, "font-family")?.value ?? "");
  return unescape(words.map(({ value }) => value).join("")).trim();
}
