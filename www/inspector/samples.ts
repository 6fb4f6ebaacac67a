// The sample fonts. The build copies each, with its licence, from an npm package.

export interface Sample {
  /** What `?sample=` calls it. */
  id: string;
  name: string;
  specimen: string;
  about: string;
  credit: string;
  /** Paths under node_modules. */
  font: string;
  licence: string;
}

export const SAMPLES: readonly Sample[] = [
  {
    id: "noto-sans-jp",
    name: "Noto Sans JP",
    specimen: "あ永",
    about: "Japanese. Thousands of kanji, of which a page needs a few hundred.",
    credit: "Adobe",
    font: "@expo-google-fonts/noto-sans-jp/400Regular/NotoSansJP_400Regular.ttf",
    licence: "@expo-google-fonts/noto-sans-jp/LICENSE_FONT",
  },
  {
    id: "source-sans",
    name: "Source Sans 3",
    specimen: "Ag",
    about: "Variable. Latin, Greek and Cyrillic, with small capitals.",
    credit: "Adobe",
    font: "source-sans/VF/SourceSans3VF-Upright.ttf",
    licence: "source-sans/LICENSE.md",
  },
  {
    id: "amiri",
    name: "Amiri",
    specimen: "خط",
    about: "Arabic. Most of its glyphs are reached only through shaping rules.",
    credit: "The Amiri Project Authors",
    font: "@expo-google-fonts/amiri/400Regular/Amiri_400Regular.ttf",
    licence: "@expo-google-fonts/amiri/LICENSE_FONT",
  },
];

/** Where a sample's files are, from the page. */
export function samplePaths({ id, font }: Sample): { font: string; licence: string } {
  const folder = `samples/${id}/`;
  return { font: folder + font.slice(font.lastIndexOf("/") + 1), licence: `${folder}LICENSE.txt` };
}
