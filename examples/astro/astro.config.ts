import { defineConfig } from "astro/config";
import iftkit from "iftkit/vite";

export default defineConfig({
  vite: { plugins: [iftkit({ corpus: "src/pages" })] },
});
