// The second of the plugin's two passes over a stylesheet: each rule with a mark becomes the rules
// that load its font. marks.ts is the first.

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type AtRule, type ChildNode, type Root } from "postcss";
import { messageOf } from "../loader/error.ts";
import { findBeside } from "./beside.ts";
import type { Stored } from "./cache.ts";
import { isFallback, type Mark, readMark } from "./marks.ts";
import { expand, fontFaces } from "./rules.ts";
import {
  descriptor,
  familyOf,
  formatSources,
  isIncremental,
  type Source,
  sourcesOf,
  withUrl,
} from "./sources.ts";

/** What this pass needs of Vite. */
export interface Host {
  /** Undoes what a tool did to a mark's URL when it inlined the stylesheet. */
  originOf(mark: Mark): Promise<Mark>;
  /** The file that a mark's URL means, if there is one. */
  resolve(mark: Mark): Promise<string | undefined>;
  encode(font: { file: string; fragment: string; family: string }): Promise<Stored>;
  /** Serves or emits an encoding, and gives the URL of its initial font. */
  publish(encoding: Stored): string;
  /** A file's name in messages. */
  nameOf(file: string): string;
  warn(message: string): void;
}

interface Item extends Source {
  mark?: Mark;
  /** Where Vite serves the marked file, if it is in `public/`. */
  publicUrl?: string;
}

function itemsOf(rule: AtRule): Item[] {
  const sources = sourcesOf(rule);
  return sources.flatMap((source, index) => {
    if (readMark(sources[index - 1]?.url)?.isPublic) return [];
    const mark = readMark(source.url);
    return { ...source, mark, publicUrl: mark?.isPublic ? sources[index + 1]?.url : undefined };
  });
}

/** Says where a marked source is, so that the author can find it. */
function describe(host: Host, rule: AtRule, item: Item, { url, importer }: Mark): string {
  const src = withUrl(item, url).text;
  const family = JSON.stringify(familyOf(rule));
  return `@font-face { font-family: ${family}; src: ${src} } in ${host.nameOf(importer)}`;
}

class Rewriter {
  /** The marks of the plain rules that go with an incremental one, as in the encoder's stylesheet. */
  readonly #paired = new Set<string | undefined>();

  constructor(
    private readonly host: Host,
    rules: AtRule[],
  ) {
    for (const items of rules.map(itemsOf)) {
      const plain = items.filter(
        (it, index) => it.mark && !isIncremental(it) && !isFallback(items, index),
      );
      for (const { url } of plain) this.#paired.add(url);
    }
  }

  async rewrite(rule: AtRule): Promise<ChildNode[]> {
    const all = itemsOf(rule);
    const items = all.filter((_, index) => !isFallback(all, index));
    const others = (part: Item[]) => part.filter(({ mark }) => !mark);
    const lists: ChildNode[][] = [];
    for (const [index, item] of items.entries()) {
      if (!item.mark) continue;
      const mark = await this.host.originOf(item.mark);
      const where = describe(this.host, rule, item, mark);
      if (items.length < all.length) {
        this.host.warn(
          `The sources after the incremental one are left out, since browsers would download a whole font before the loader runs.\n  ${where}`,
        );
      }
      const [before, after] = [others(items.slice(0, index)), others(items.slice(index + 1))];
      // A browser prefers the first source of a rule, but the last of several rules.
      lists.unshift(await this.#rulesFor(rule, item, mark, { before, after }, where));
    }
    return lists.flat();
  }

  async #rulesFor(
    rule: AtRule,
    item: Item,
    mark: Mark,
    { before, after }: { before: Source[]; after: Source[] },
    where: string,
  ): Promise<ChildNode[]> {
    const { host } = this;
    const onlyMoved = (url: string) => {
      const copy = rule.clone();
      descriptor(copy, "src")?.assign({
        value: formatSources([...before, withUrl(item, url), ...after]),
      });
      return [copy];
    };

    const file = await host.resolve(mark);
    if (!file) {
      if (!mark.url.startsWith("/"))
        throw new Error(`The font ${mark.url} was not found.\n  ${where}`);
      // As Vite does, we take it that the site's server has the file.
      host.warn(`The font ${mark.url} was not found, so it is left as it is.\n  ${where}`);
      return onlyMoved(mark.url);
    }
    const fragment = /.#(.*)/.exec(mark.url)?.[1] ?? "";
    const encoding = await host
      .encode({ file, fragment, family: familyOf(rule) })
      .catch((cause: unknown) => {
        const reason = messageOf(cause);
        throw new Error(`Cannot use the font ${host.nameOf(file)}: ${reason}\n  ${where}`);
      });

    const { stylesheet } = encoding;
    // Vite copies an encoding in `public/` itself, patches and all.
    const url = (stylesheet === undefined ? item.publicUrl : undefined) ?? host.publish(encoding);
    const beside = stylesheet || this.#paired.has(item.url) ? undefined : findBeside(file);
    const template = stylesheet ?? beside?.stylesheet;
    if (template === undefined) return onlyMoved(url);

    const folder = beside ? dirname(file) : encoding.folder;
    const font = beside?.whole
      ? { path: beside.whole, bytes: readFileSync(join(folder, beside.whole)) }
      : encoding.whole;
    const whole = font && {
      path: font.path,
      url: host.publish({ ...encoding, folder, font, patches: [] }),
    };
    const techs = item.techs.filter((tech) => !isIncremental({ techs: [tech] }));
    return expand(template, rule, { url, whole, techs, before, after });
  }
}

/** Replaces the marks in a stylesheet that Vite has compiled. */
export async function replaceMarks(root: Root, host: Host): Promise<void> {
  const marked: AtRule[] = [];
  for (const rule of fontFaces(root)) {
    const items = itemsOf(rule);
    if (items.some(({ mark }) => mark)) marked.push(rule);
    else if (items.some((it) => isIncremental(it) && it.url?.startsWith("__VITE_ASSET__"))) {
      throw new Error(
        `Vite took the font of ${JSON.stringify(familyOf(rule))} for a plain one, and would leave its patches behind. Has another plugin replaced css.postcss or css.lightningcss.visitor? Lightning CSS must be 1.32 or later.`,
      );
    }
  }
  const rewriter = new Rewriter(host, marked);
  for (const rule of marked) rule.replaceWith(await rewriter.rewrite(rule));
}
