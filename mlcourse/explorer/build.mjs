// Bundle the explorer's script and the book's, or with --check fail if one is out of date.
import { readFile, writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { build, transform } from "esbuild";

const cssAsText = {
  name: "minified CSS as text",
  setup(bundler) {
    bundler.onLoad({ filter: /\.css$/ }, async ({ path }) => {
      const { code } = await transform(await readFile(path), { loader: "css", minify: true });
      return { contents: code.trim(), loader: "text" };
    });
  },
};

for (const [folder, name, globalName] of [
  ["explorer", "explorer.js", "mlcourseExplorer"],
  ["authoring/book", "book.js", "mlcourseBook"],
]) {
  const target = new URL(`../${folder}/static/${name}`, import.meta.url);
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL(`../${folder}/src/index.ts`, import.meta.url))],
    banner: { js: `// Generated from mlcourse/${folder}/src by \`npm run build\`.` },
    bundle: true,
    minify: true,
    // A classic script, unlike a module, also loads in a page that is opened from disk.
    format: "iife",
    globalName,
    plugins: [cssAsText],
    target: "es2022",
    write: false,
  });
  const bundle = outputFiles[0].text;

  if (!process.argv.includes("--check")) {
    await writeFile(target, bundle);
  } else if (bundle !== (await readFile(target, "utf8"))) {
    console.error(`static/${name} is out of date. Run \`npm run build\` and commit the result.`);
    process.exitCode = 1;
  }
}
