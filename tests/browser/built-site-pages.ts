// The fonts, styles and texts of the sites on which `iftkit site` is judged.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { declaration } from "../../scripts/lib/fonts.ts";
import { subset } from "../../scripts/lib/harfbuzz.ts";
import { packageFile, shared } from "../../scripts/lib/paths.ts";

export const KERNED_KANA =
  "「アイスクリーム」、プレゼント。ヴァイオリン（ティー）、AVATAR Type, office.";
export const LATER_JAPANESE = "鬱蒼とした檸檬畑でヰスキーとヱビス、Täter";
export const JAPANESE = declaration("jpn");
export const CHINESE = declaration("cmn_hans");
export const ARABIC = declaration("arb");

export const AMIRI = packageFile("@expo-google-fonts/amiri/400Regular/Amiri_400Regular.ttf");

/** The variable Noto Sans SC of the shared material, cut to the Declaration so that it encodes quickly. */
export function variableChinese() {
  const whole = readFileSync(join(shared, "reference/noto-sans-sc/source.ttf"));
  return subset(whole, `${CHINESE.join("")} 0123456789.…`, true);
}

export const marked = (family, url, descriptors = "") =>
  `@font-face { font-family: ${family}; src: url(${url}) tech(incremental); ${descriptors} }\n`;

/** A page whose head has these lines. */
export const pageOf = (head, body, language = "en") =>
  `<!doctype html>\n<html lang="${language}"><head><meta charset="utf-8"><title>t</title>
  <link rel="icon" href="/none.ico">${head}</head>\n<body>${body}</body></html>\n`;

export const link = (href) => `<link rel="stylesheet" href="${href}">`;
