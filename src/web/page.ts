import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { packageFile } from "../package-files";

export interface Page {
  html: string;
  /** Lets nothing run or load but the page's own script and style. */
  policy: string;
}

const asset = (name: string): string => readFileSync(packageFile("dist", "web", name), "utf8");

/**
 * One self-contained page, from the built files of `browser`. Messages reach it only as JSON,
 * and its script puts them on the page only as text.
 */
export function buildPage(name: "report" | "classify" | "campaigns" | "review", data: unknown): Page {
  const script = asset(`${name}.js`);
  const hash = createHash("sha256").update(script).digest("base64");
  const connections = name === "classify" || name === "review" ? "'self'" : "'none'";
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:; connect-src ${connections}; base-uri 'none'; form-action 'none'`;
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name === "classify" ? "spamml" : `spamml ${name}`}</title>
<link rel="icon" href="data:,">
<style>${asset("style.css")}${name === "campaigns" || name === "review" ? asset(`${name}.css`) : ""}</style>
</head>
<body>
${asset(`${name}.html`)}
<script type="application/json" id="data">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script>${script}</script>
</body>
</html>
`;
  return { html, policy };
}
