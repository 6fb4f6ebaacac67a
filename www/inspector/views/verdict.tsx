// Whether the encoding pays: the first visit that the encoder expects, beside the whole WOFF2.
//
// A family gets one verdict, for a page that uses all its faces and so loads the loader once.

import type { EncodeReport } from "../../encoder/index.ts";
import { count, percent, size } from "../format.ts";
import { Card } from "../parts/notes.tsx";
import type { Settings } from "../settings.ts";

const PAGES = { short: "Short page", typical: "Typical page", long: "Very long page" };

function languageName(tag: string): string {
  const script = /^und-(\w{4})$/.exec(tag)?.[1];
  try {
    const name = new Intl.DisplayNames("en", { type: script ? "script" : "language" }).of(
      script ?? tag,
    );
    return script ? `the ${name ?? script} script` : (name ?? tag);
  } catch {
    // The encoder takes some spellings that are not BCP 47.
    return tag;
  }
}

/** The pages that the estimates are for, and what that rests on. */
function audience(reports: EncodeReport[], { language, siteFiles, commonText }: Settings): string {
  const names = [...new Set(reports.flatMap((it) => it.languages))].map(languageName);
  const by = language ? "as you chose" : "as guessed from the font";
  const pages = siteFiles
    ? `pages like those in your ${count(siteFiles.length, "site file")} (others will cost more)`
    : `pages in ${names.join(" and ") || "any of the font’s languages"}, ${by}`;
  const short = reports.filter((it) => it.textLength === "short").length;
  const faces = short === reports.length ? "the font" : count(short, "face");
  return [
    `Estimates for ${pages}${commonText ? ", each with the text that you gave" : ""}.`,
    short > 0 ? ` They take ${faces} to set only short text, such as headings.` : "",
  ].join("");
}

interface Props {
  reports: EncodeReport[];
  settings: Settings;
  onTry: () => void;
}

export function Verdict({ reports, settings, onTry }: Props) {
  const sum = (of: (report: EncodeReport) => number) =>
    reports.reduce((all, it) => all + of(it), 0);
  const loader = reports.find((it) => it.loader.bytes > 0)?.loader ?? { bytes: 0, requests: 0 };
  const visit = (page: keyof typeof PAGES) => ({
    bytes: loader.bytes + sum((it) => it.firstVisit[page].bytes - it.loader.bytes),
    requests: loader.requests + sum((it) => it.firstVisit[page].requests - it.loader.requests),
  });
  const [initial, whole] = [sum((it) => it.initialBytes), sum((it) => it.wholeWoff2Bytes)];
  const [typical, long] = [visit("typical").bytes, visit("long").bytes];
  const width = (bytes: number) => ({ width: `${(100 * bytes) / Math.max(whole, long)}%` });

  const isFamily = reports.length > 1;
  const pays = loader.bytes > 0 && typical < whole;
  const gain = isFamily
    ? `A first visit that uses ${reports.length > 2 ? `all ${reports.length}` : "both"} faces loads about ${percent(typical, whole)} of the whole fonts`
    : `A first visit loads about ${percent(typical, whole)} of the whole font`;
  const loss = isFamily
    ? "Plain WOFF2 files would serve this family better"
    : "A plain WOFF2 would serve this font better";
  return (
    <Card title={pays ? gain : loss} lead={audience(reports, settings)}>
      <dl class="comparison">
        {Object.entries(PAGES).map(([page, name]) => {
          const { bytes, requests } = visit(page as keyof typeof PAGES);
          return (
            <>
              <dt>{name}</dt>
              <dd>
                {loader.bytes > 0 && <span class="bar loader" style={width(loader.bytes)} />}
                <span class="bar initial" style={width(initial)} />
                <span class="bar glyph-keyed" style={width(bytes - loader.bytes - initial)} />
              </dd>
              <dd>
                <strong>{size(bytes)}</strong> in {count(requests, "request")}
              </dd>
            </>
          );
        })}
        <dt>Whole WOFF2</dt>
        <dd>
          <span class="bar" style={width(whole)} />
        </dd>
        <dd>
          <strong>{size(whole)}</strong> in {count(reports.length, "request")}
        </dd>
      </dl>
      <div class="row spread">
        <ul class="legend">
          <li>
            <span class="swatch loader" /> Loader
          </li>
          <li>
            <span class="swatch initial" /> Initial font{isFamily && "s"}
          </li>
          <li>
            <span class="swatch glyph-keyed" /> Patches
          </li>
        </ul>
        <button onClick={onTry}>Try a text of your own</button>
      </div>
      {loader.bytes > 0 && (
        <p class="muted small">
          The loader is counted once, as {size(loader.bytes)}. That assumes a server that compresses
          JavaScript and WebAssembly with Brotli: uncompressed, it is more than twice as large.
          {!pays &&
            typical - loader.bytes < whole &&
            ` On a site that has it for another font, a typical visit adds only ${size(typical - loader.bytes)}.`}
          {pays && long >= whole && " On very long pages, plain WOFF2 would serve better."}
        </p>
      )}
    </Card>
  );
}
