// The packed package works in a Vite app, in development and after a build.

import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { build, createServer } from "vite";
import {
  assertPageWorks,
  install,
  pack,
  pageUsing,
  writeFiles,
} from "../../scripts/lib/consumer.ts";
import { serve } from "../../scripts/lib/server.ts";
import { FONTS, useBrowser } from "./site.ts";

const root = mkdtempSync(join(tmpdir(), "iftkit-vite-"));
const encoding = FONTS.glyf();
const whole = readFileSync(encoding.source);
const chromium = useBrowser();

before(() => {
  install(root, pack(root, "--ignore-scripts").path);
  cpSync(encoding.folder, join(root, "public/fonts"), { recursive: true });
  writeFiles(root, {
    "index.html": pageUsing(encoding, "/main.js", "Waffle Жук"),
    // The text appears only if the API works too.
    "main.js": `
      import "iftkit/auto";
      import { IncrementalFont } from "iftkit";
      document.body.hidden = true;
      const font = await IncrementalFont.open("/fonts/${encoding.font}");
      await font.extend("Ω");
      document.body.hidden = !font.covers("Ω");`,
  });
});
after(() => rmSync(root, { recursive: true }));

test("in development", async (t) => {
  const server = await createServer({ root, logLevel: "warn", server: { host: "127.0.0.1" } });
  t.after(() => server.close());
  await server.listen();
  await assertPageWorks(chromium.browser, server.resolvedUrls.local[0], whole);
});

test("after a build", async (t) => {
  await build({ root, logLevel: "warn" });
  const server = await serve({ "/": join(root, "dist") });
  t.after(() => server.close());
  await assertPageWorks(chromium.browser, server.url, whole);
});
