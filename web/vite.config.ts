import { defineConfig } from "vite";
import { course } from "./course.ts";

export default defineConfig({
  // So that the page works from any folder.
  base: "./",
  plugins: [course()],
  build: { target: "es2023", license: { fileName: "licences.md" }, modulePreload: false },
  worker: { format: "es" },
});
