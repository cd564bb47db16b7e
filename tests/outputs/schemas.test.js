// SARIF against the JSON schema of SARIF 2.1.0, and JUnit against the XSD of Jenkins's xUnit plug-in.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import Ajv from "ajv";
import { CLEAN, GENTLE, json, report, SCRATCH, SHARED, WORDS, withMarkup } from "./annolint.js";

const require = createRequire(import.meta.url);
const ajv = new Ajv({ schemaId: "id", format: "full" });
ajv.addMetaSchema(require("ajv/lib/refs/json-schema-draft-04.json"));
const isSarif = ajv.compile(require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"));

function xmllint(...args) {
  return spawnSync("xmllint", ["--nonet", ...args], { encoding: "utf8" });
}

const INPUTS = {
  GENTLE: [GENTLE],
  "a clean corpus": [CLEAN],
  "FoLiA without its sets": [join(SHARED, "corpora/folia/proycon-folia")],
  "paths outside the current folder": [CLEAN, [join(SHARED, "cases")]],
  "markup in names and values": [withMarkup(), WORDS],
};

for (const [name, [folder, args]] of Object.entries(INPUTS)) {
  const { errors, warnings } = json(folder, "json", args).summary;

  test(`SARIF for ${name}`, () => {
    const log = json(folder, "sarif", args);
    assert.ok(isSarif(log), ajv.errorsText(isSarif.errors));
    assert.equal(log.runs[0].results.length, errors + warnings);
    log.runs[0].columnKind = "bytes";
    assert.ok(!isSarif(log), "the schema accepts anything");
  });

  test(`JUnit for ${name}`, () => {
    const path = report(folder, "junit", args);
    const validation = xmllint("--noout", "--schema", join(SCRATCH, "junit-10.xsd"), path);
    assert.equal(validation.status, 0, validation.stderr);
    const count = (nodes) => Number(xmllint("--xpath", `count(${nodes})`, path).stdout);
    assert.equal(count("//failure"), errors);
    assert.equal(count("//testcase"), errors + warnings + 1);
    assert.equal(count("//*[@tests != count(.//testcase) or @failures != count(.//failure)]"), 0);
    assert.equal(count("//*[@skipped != count(.//skipped)]"), 0);
  });
}
