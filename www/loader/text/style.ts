// What computed style asks of a font: https://drafts.csswg.org/css-fonts-4/#font-rend-props

import { clamp, type Subset, toSubset } from "../subset.ts";
import { parseSlant, parseStretch, parseWeight } from "../rules/traits.ts";
import { settings } from "../rules/css.ts";

/** The computed properties that choose a face and its glyphs. */
export interface TextStyle {
  family: string;
  weight: string;
  stretch: string;
  style: string;
  /** The font size, where it sets the optical size. */
  opticalSize: number | undefined;
  /** The keywords of the font-variant properties, and of others that turn features on. */
  variants: string;
  featureSettings: string;
  variationSettings: string;
}

/** Takes text that is set in one style. It calls `isShown` only if the text could load something. */
export type Run = (text: string, isShown: () => boolean) => void;

/** Where the text of a page goes. */
export interface Sink {
  /** Whether a `font-family` list names an incremental font. Other text is of no interest. */
  wants(family: string): boolean;
  runOf(style: TextStyle): Run;
  /** Takes text that must have no say in which patches load. */
  secret(text: string): void;
  /** Starts to load the text that the runs have been given. */
  flush(): void;
}

function numbered(prefix: string, count: number): string {
  return Array.from({ length: count }, (_, i) => prefix + `${i + 1}`.padStart(2, "0")).join(" ");
}

/** Browsers set petite capitals as small ones where the font has none, and unicase likewise. */
const FEATURES: Record<string, string> = {
  "small-caps": "smcp",
  "all-small-caps": "smcp c2sc",
  "petite-caps": "pcap smcp",
  "all-petite-caps": "pcap c2pc smcp c2sc",
  unicase: "unic smcp c2sc",
  "titling-caps": "titl",
  "discretionary-ligatures": "dlig",
  "historical-ligatures": "hlig",
  "lining-nums": "lnum",
  "oldstyle-nums": "onum",
  "proportional-nums": "pnum",
  "tabular-nums": "tnum",
  "diagonal-fractions": "frac",
  "stacked-fractions": "afrc",
  ordinal: "ordn",
  "slashed-zero": "zero",
  jis78: "jp78",
  jis83: "jp83",
  jis90: "jp90",
  jis04: "jp04",
  simplified: "smpl",
  traditional: "trad",
  "full-width": "fwid",
  "proportional-width": "pwid",
  ruby: "ruby",
  sub: "subs",
  super: "sups",
  "historical-forms": "hist",
  stylistic: "salt",
  swash: "swsh cswh",
  ornaments: "ornm",
  annotation: "nalt",
  // Which of these a name stands for is in @font-feature-values, so all are loaded.
  styleset: numbered("ss", 20),
  "character-variant": numbered("cv", 99),
  // text-combine-upright
  all: "hwid twid qwid",
};

const VARIANT_LONGHANDS = ["alternates", "caps", "east-asian", "numeric", "position"];

export function readStyle(computed: CSSStyleDeclaration): TextStyle {
  // The shorthand is one read, but is empty where it cannot express its longhands.
  const variants =
    computed.fontVariant ||
    VARIANT_LONGHANDS.map((name) => computed.getPropertyValue(`font-variant-${name}`)).join();
  const emphasis = /^(none)?$/.test(computed.textEmphasisStyle) ? "" : "ruby";
  return {
    family: computed.fontFamily,
    weight: computed.fontWeight,
    stretch: computed.getPropertyValue("font-stretch"),
    style: computed.fontStyle,
    opticalSize: computed.fontOpticalSizing === "none" ? undefined : parseFloat(computed.fontSize),
    variants: `${variants} ${computed.textCombineUpright} ${emphasis}`,
    featureSettings: computed.fontFeatureSettings,
    variationSettings: computed.fontVariationSettings,
  };
}

/** The style that a `font` shorthand stands for. It has no family if the shorthand is not valid. */
export function styleOfShorthand(font: string): TextStyle {
  const { style } = document.createElement("b");
  style.font = font;
  return readStyle(style);
}

function featuresOf(style: TextStyle, face: FontFaceDescriptors): string[] {
  const keywords = style.variants.replace(/\(.*?\)/g, " ").split(/[ ,]+/);
  const set = new Map([...settings(face.featureSettings), ...settings(style.featureSettings)]);
  return [
    ...keywords.flatMap((keyword) => FEATURES[keyword]?.split(" ") ?? []),
    ...[...set].flatMap(([tag, value]) => (value ? tag : [])),
  ];
}

/** Browsers differ on the angle of `italic` and of a bare `oblique`, up to this one. */
const STEEPEST_DEFAULT_SLANT = 20;

/** The features and axes with which a face draws text in a style. */
export function demandsOf(style: TextStyle, face: FontFaceDescriptors): Subset {
  const within = (parse: typeof parseWeight, value: string, descriptor?: string) =>
    descriptor && descriptor !== "auto"
      ? clamp(parse(value)[0], parse(descriptor))
      : parse(value)[0];
  const isSlanted = style.style !== "normal";
  const [angle] = parseSlant(style.style);
  const sizeAdjust = parseFloat((face as { sizeAdjust?: string }).sizeAdjust ?? "100%") / 100;
  const axes: Record<string, number | [number, number]> = {
    wght: within(parseWeight, style.weight, face.weight),
    wdth: within(parseStretch, style.stretch, face.stretch),
    ital: isSlanted ? [0, 1] : 0,
    // OpenType's angles run the other way.
    slnt: isSlanted ? [Math.min(-angle, -STEEPEST_DEFAULT_SLANT), Math.max(-angle, 0)] : 0,
  };
  if (style.opticalSize) {
    const sizes = [style.opticalSize, style.opticalSize * sizeAdjust];
    axes["opsz"] = [Math.min(...sizes), Math.max(...sizes)];
  }
  const { variationSettings } = face as { variationSettings?: string };
  const explicit = [...settings(variationSettings), ...settings(style.variationSettings)];
  return toSubset({
    features: featuresOf(style, face),
    axes: { ...axes, ...Object.fromEntries(explicit) },
  });
}
