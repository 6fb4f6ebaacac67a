// Lints all JavaScript and TypeScript. Tests need no types, and the example sites have packages of
// their own, so they get the rules that use none.

import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import ts from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", "pkg", "target", "fuzz", "examples/*/{dist,public,.astro}"] },
  js.configs.recommended,
  ts.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: "error",
      // tsc knows the globals better.
      "no-undef": "off",
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  // The plugin also runs in Vite 6, which lacks the newer names.
  { files: ["www/vite/**"], rules: { "@typescript-eslint/no-deprecated": "off" } },
  { files: ["tests/**", "examples/**"], extends: [ts.configs.disableTypeChecked] },
);
