// The manual's links lead somewhere, and its map of the crate is true.

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { test } from "node:test";
import { root } from "../../scripts/lib/paths.ts";
import { readDoc } from "../code-blocks.ts";

const filesIn = (folder, ending) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const prose = (page) => readDoc(page).replace(/^```[^]*?^```/gm, "");

/** The ids that GitHub gives a page's headings. */
function anchors(page) {
  const headings = [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, text]) => text.toLowerCase());
  return headings.map((text) => text.replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

test("every link leads to a file, and to a heading in it", () => {
  const pages = ["README.md", "CONTRIBUTING.md", "CHANGELOG.md", "examples/README.md"];
  const links = [...pages, ...filesIn("docs", ".md")].flatMap((page) =>
    [...prose(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
      page,
      file: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  const works = ({ file, anchor }) =>
    existsSync(join(root, file)) && (!anchor || anchors(file).includes(anchor));
  assert.ok(links.length > 100);
  assert.deepEqual(
    links.filter((it) => !works(it)),
    [],
  );
});

test("each module of the crate imports only those that are listed before it", () => {
  const [table] = /^\| In `src\/`[^]*?\n\n/m.exec(readDoc("docs/architecture.md"));
  const cells = table.match(/^\|[^|]*/gm).slice(1);
  const order = [...cells.join("").matchAll(/`(\w+)`/g)].map(([, name]) => name);
  const isForTests = /\b(tests|typescript|lib)\.rs$/;
  for (const file of filesIn("src", ".rs").filter((it) => !isForTests.test(it))) {
    const place = order.indexOf(file.split(sep)[1].replace(".rs", ""));
    assert.ok(place >= 0, `${file} is not listed`);
    const [code] = readDoc(file)
      .replace(/\/\/.*/g, "")
      .split(/^mod tests \{/m);
    const imports = [...code.matchAll(/\bcrate::(\w+|\{[^;]*\})/g)];
    for (const name of imports.flatMap(([, names]) => names.match(/(?<!::)\b\w+/g))) {
      assert.ok(order.indexOf(name) <= place, `${file} imports ${name}`);
    }
  }
});
