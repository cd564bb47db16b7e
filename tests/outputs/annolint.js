// Runs the binary for the tests in this folder. `run` sets the variables.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const { ANNOLINT, SHARED, SCRATCH } = process.env;
export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
export const WORDS = ["--schema", join(PROJECT, "tests/fixtures/words.rng")];
/** A folder to run in, and the arguments. */
export const GENTLE = [join(SHARED, "corpora/paula/gum/V11.1.0"), ["GENTLE.zip"]];
export const CLEAN = [PROJECT, ["examples/valid"]];
export const WITHOUT_SETS = [join(SHARED, "corpora/folia/proycon-folia"), []];
export const MARKUP = `</script><img src=x onerror="document.title='run'"><!--<script>`;
export const MARKUP_NAME = `<b>é "&amp; #1%.xml`;

/** A new folder with these files. */
export function folder(files) {
  const path = mkdtempSync(join(SCRATCH, "case-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(path, name), text);
  return path;
}

export function withMarkup() {
  const value = MARKUP.replaceAll("<", "&lt;").replaceAll('"', "&quot;");
  return folder({ [MARKUP_NAME]: `<words><w pos="${value}"/>\n<w pos="{0}\x1b\uffff"/><![CDATA[${MARKUP}]]></words>` });
}

/** Runs a check, and returns the path of its report. */
export function report([cwd, args], format) {
  const path = join(folder({}), `report.${format}`);
  const run = spawnSync(ANNOLINT, ["check", "--output-format", format, "--output-file", path, ...args], { cwd });
  assert.ok([0, 1].includes(run.status), `${run.error ?? run.stderr}`);
  return path;
}

export function json(input, format) {
  return JSON.parse(readFileSync(report(input, format), "utf8"));
}
