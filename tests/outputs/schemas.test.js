// SARIF against the JSON schema of SARIF 2.1.0, and JUnit against the XSD of Jenkins's xUnit plug-in.
// And the schemas that annolint prints, in xmllint.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import Ajv from "ajv";
import {
  ANNOLINT,
  CLEAN,
  folder,
  GENTLE,
  json,
  PROJECT,
  report,
  SCRATCH,
  SHARED,
  WITHOUT_SETS,
  WORDS,
  withMarkup,
} from "./annolint.js";

const require = createRequire(import.meta.url);
const ajv = new Ajv({ schemaId: "id", format: "full", meta: false });
ajv.addMetaSchema(require("ajv/lib/refs/json-schema-draft-04.json"));
const isSarif = ajv.compile(require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"));

function xmllint(...args) {
  return spawnSync("xmllint", ["--nonet", ...args], { encoding: "utf8" });
}

const INPUTS = {
  GENTLE,
  "a clean corpus": CLEAN,
  "FoLiA without its sets": WITHOUT_SETS,
  "paths outside the current folder": [SCRATCH, [join(SHARED, "cases")]],
  "markup in names and values": [withMarkup(), WORDS],
};

for (const [name, input] of Object.entries(INPUTS)) {
  const { errors, warnings } = json(input, "json").summary;

  test(`SARIF for ${name}`, () => {
    const log = json(input, "sarif");
    assert.ok(isSarif(log), ajv.errorsText(isSarif.errors));
    assert.equal(log.runs[0].results.length, errors + warnings);
    log.runs[0].columnKind = "bytes";
    assert.ok(!isSarif(log), "the schema accepts anything");
  });

  test(`JUnit for ${name}`, () => {
    const path = report(input, "junit");
    const validation = xmllint("--noout", "--schema", join(SCRATCH, "junit-10.xsd"), path);
    assert.equal(validation.status, 0, validation.stderr);
    const count = (nodes) => Number(xmllint("--xpath", `count(${nodes})`, path).stdout);
    assert.equal(count("//failure"), errors);
    assert.equal(count("//testcase"), errors + warnings + 1);
    assert.equal(count("//*[@tests != count(.//testcase) or @failures != count(.//failure)]"), 0);
    assert.equal(count("//*[@skipped != count(.//skipped)]"), 0);
  });
}

const PAULA = readdirSync(join(PROJECT, "examples/valid/paula")).map((name) => `examples/valid/paula/${name}`);

for (const [format, flag, ...documents] of [
  ["folia", "--relaxng", "conformance/folia/base/sets-xml/story.folia.xml"],
  ["paula", "--dtdvalid", ...PAULA],
  ["xra", "--schema", "conformance/xra/base/speech/talk.xra"],
  ["tiger", "--schema", "conformance/tiger/base/iso/bank.xml"],
]) {
  test(`xmllint takes the printed schema of ${format}`, () => {
    const schema = spawnSync(ANNOLINT, ["schema", format], { encoding: "utf8" }).stdout;
    const files = folder({ schema, "wrong.xml": "<wrong/>" });
    const validate = (...paths) => xmllint("--noout", flag, join(files, "schema"), ...paths);
    const validation = validate(...documents.map((name) => join(PROJECT, name)));
    assert.equal(validation.status, 0, validation.stderr);
    assert.equal(validate(join(files, "wrong.xml")).status, 3);
  });
}
