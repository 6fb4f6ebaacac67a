// Adds the step that marks fonts to Vite's CSS transformer, which is PostCSS or Lightning CSS.

import { isAbsolute, resolve } from "node:path";
import type { CustomAtRules, FontFaceRule, Source as LightningSource, Visitor } from "lightningcss";
import type { AtRule, Plugin as PostcssPlugin, Root } from "postcss";
import loadPostcssConfig from "postcss-load-config";
import type { CSSOptions, UserConfig } from "vite";
import { type FontRule, Marker, type PublicUrl } from "./marks.ts";
import { fontFaces } from "./rules.ts";
import { descriptor, familyOf, formatSources, type Source, sourcesOf, withUrl } from "./sources.ts";

function postcssStep(publicUrl: PublicUrl): PostcssPlugin {
  const markAll = (root: Root) => {
    const rules = new Map<AtRule, FontRule<Source>>();
    for (const rule of fontFaces(root)) {
      const importer = (descriptor(rule, "src")?.source ?? root.source)?.input.file ?? "";
      rules.set(rule, { importer, family: familyOf(rule), sources: sourcesOf(rule) });
    }
    const marker = new Marker([...rules.values()], publicUrl, withUrl);
    for (const [node, rule] of rules) {
      const marked = marker.mark(rule);
      if (marked) descriptor(node, "src")?.assign({ value: formatSources(marked) });
    }
  };
  // Vite 6 rewrites URLs in the first of these phases, and later versions in the last.
  return { postcssPlugin: "iftkit", Once: markAll, OnceExit: markAll };
}

/** Vite looks for no postcss.config.js once its own configuration has plugins, so we do. */
async function postcssFromFile({ root = "", css }: UserConfig) {
  if (typeof css?.postcss === "object") return { plugins: [] };
  const vite = await import("vite").catch(() => undefined);
  const stopDir = vite?.searchForWorkspaceRoot(resolve(root));
  try {
    const found = await loadPostcssConfig({}, css?.postcss ?? resolve(root), { stopDir });
    return { ...found.options, plugins: found.plugins };
  } catch (error) {
    if (String(error).includes("No PostCSS Config found")) return { plugins: [] };
    throw error;
  }
}

function* fontFacesIn(value: unknown): Generator<FontFaceRule> {
  const { rules = [] } = (value ?? {}) as { rules?: { type: string; value?: unknown }[] };
  for (const rule of rules) {
    if (rule.type === "font-face") yield rule.value as FontFaceRule;
    else yield* fontFacesIn(rule.value);
  }
}

/** Makes the visitor for one run of Lightning CSS. */
function lightningStep(publicUrl: PublicUrl): Visitor<CustomAtRules> {
  type Wrapped = Pick<Source, "url" | "techs"> & { node: LightningSource };
  const wrap = (node: LightningSource): Wrapped =>
    node.type === "url"
      ? { node, url: node.value.url.url, techs: node.value.tech }
      : { node, url: undefined, techs: [] };
  const replaceUrl = (source: Wrapped, url: string) => {
    const node = structuredClone(source.node);
    if (node.type === "url") node.value.url.url = url;
    return wrap(node);
  };

  let files: string[] = [];
  let marker: Marker<Wrapped> | undefined;
  const sourceList = ({ properties }: FontFaceRule) =>
    properties.findLast((it) => it.type === "source");
  const read = (rule: FontFaceRule): FontRule<Wrapped> => ({
    importer: files[rule.loc.source_index] ?? "",
    family: rule.properties.findLast((it) => it.type === "font-family")?.value ?? "",
    sources: sourceList(rule)?.value.map(wrap) ?? [],
  });
  return {
    StyleSheet(sheet) {
      files = sheet.sources;
      // Vite runs the same visitor when it minifies its output, which it gives no path.
      if (!isAbsolute(files[0] ?? "")) return;
      marker = new Marker([...fontFacesIn(sheet)].map(read), publicUrl, replaceUrl);
    },
    Rule: {
      "font-face"(rule) {
        const [marked, list] = [marker?.mark(read(rule.value)), sourceList(rule.value)];
        if (!marked || !list) return undefined;
        list.value = marked.map(({ node }) => node);
        // Lightning CSS gives `null` for what is absent, but does not take it back.
        return JSON.parse(
          JSON.stringify(rule, (_, value: unknown) => value ?? undefined),
        ) as typeof rule;
      },
    },
  };
}

/** The CSS options to merge into the user's. */
export async function cssOptions(config: UserConfig, publicUrl: PublicUrl): Promise<CSSOptions> {
  if (config.css?.transformer !== "lightningcss") {
    const { plugins, ...options } = await postcssFromFile(config);
    return { postcss: { ...options, plugins: [...plugins, postcssStep(publicUrl)] } };
  }
  const ours = () => lightningStep(publicUrl);
  const theirs = config.css.lightningcss?.visitor;
  const visitor = theirs ? (await import("lightningcss")).composeVisitors([theirs, ours]) : ours;
  return { lightningcss: { visitor } };
}
