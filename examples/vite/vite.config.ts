import iftkit from "iftkit/vite";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [iftkit()],
});
