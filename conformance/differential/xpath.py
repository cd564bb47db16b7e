#!/usr/bin/env python3
"""Compares annolint's XPath with Saxon's, on every expression in the rules that two real TEI schemas embed.

Each rule becomes one that reports the values of its variables, tests and `value-of`s at each node of its context. The
same is written as an XSLT 2.0 stylesheet for Saxon. The documents are a real novel, and a seeded jumble of the
elements and attributes that the rules name, since a real document gives most rules nothing to look at.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

SCH = "http://purl.oclc.org/dsdl/schematron"
TEI = "http://www.tei-c.org/ns/1.0"
SAXON = Path("/usr/share/java/Saxon-HE.jar")
# For the attributes that rules cast or take apart; Saxon would stop at the first value that does not fit.
TYPED_VALUES = {
    "minOccurs": ["0", "1", "3"],
    "maxOccurs": ["1", "2", "10"],
    "validUntil": ["1999-01-01", "2999-12-31"],
    "points": ["1,1 2,2 1,1", " 0.5,1  3,4 "],
    "spanTo": ["#n1", "#n40", "#n900", "#none"],
}


@dataclass(frozen=True)
class Rule:
    context: str
    variables: list[tuple[str, str]]
    expressions: list[str]


def read_rules(schemas: list[Path]) -> tuple[dict[str, str], list[Rule]]:
    prefixes: dict[str, str] = {}
    rules = []
    for root in (ElementTree.parse(schema).getroot() for schema in schemas):
        prefixes |= {ns.attrib["prefix"]: ns.attrib["uri"] for ns in root.iter(f"{{{SCH}}}ns")}
        for rule in root.iter(f"{{{SCH}}}rule"):
            variables = [(let.attrib["name"], let.attrib["value"]) for let in rule.iter(f"{{{SCH}}}let")]
            expressions = [f"${name}" for name, _ in variables]
            expressions += [
                inner.attrib[key] for inner in rule.iter() for key in ("test", "select") if key in inner.attrib
            ]
            rules.append(Rule(rule.attrib["context"], variables, expressions))
    return prefixes, rules


def jumble(rules: list[Rule], seed: int) -> str:
    text = " ".join(
        " ".join([rule.context, *rule.expressions, *(value for _, value in rule.variables)]) for rule in rules
    )
    names = sorted(set(re.findall(r"tei:(\w+)", text)))
    attributes = sorted(set(re.findall(r"@(\w+)\b(?!:)", text)))
    values = sorted(set(re.findall(r"'([\w-]+)'", text))) + ["a b", ""]
    dice, count = random.Random(seed), 0

    def element(name: str, depth: int) -> str:
        nonlocal count
        count += 1
        own = "".join(
            f" {key}={quoteattr(dice.choice(TYPED_VALUES.get(key, values)))}" for key in dice.sample(attributes, 9)
        )
        start = f'<{name} xml:id="n{count}"{own}>'
        children = dice.sample(names, dice.randrange(4)) if depth < 4 else []
        return (
            start + dice.choice(["", " x "]) + "".join(element(child, depth + 1) for child in children) + f"</{name}>"
        )

    return f'<TEI xmlns="{TEI}">{"".join(element(name, 0) for name in names)}</TEI>'


def shown(label: str, expression: str) -> str:
    """An expression for one line: the label, the node, and the items of the value."""
    node = "string-join(for $a in ancestor-or-self::* return string(count($a/preceding-sibling::*)), '.')"
    item = "if ($i instance of node()) then concat(name($i), string-length($i)) else string($i)"
    items = f"string-join(for $i in ({expression}) return {item}, ',')"
    return quoteattr(f"normalize-space(substring(concat('{label} ', {node}, ' ', {items}), 1, 150))")


def write_schemas(folder: Path, prefixes: dict[str, str], rules: list[Rule]) -> None:
    patterns, templates = [], []
    for number, rule in enumerate(rules):
        lines = [shown(f"{number}.{index}", expression) for index, expression in enumerate(rule.expressions)]
        lets = "".join(f'<let name="{name}" value={quoteattr(value)}/>' for name, value in rule.variables)
        reports = "".join(f'<report test="true()"><value-of select={line}/></report>' for line in lines)
        patterns.append(f"<pattern><rule context={quoteattr(rule.context)}>{lets}{reports}</rule></pattern>")
        variables = "".join(f'<x:variable name="{name}" select={quoteattr(value)}/>' for name, value in rule.variables)
        values = "".join(f"<x:value-of select={line}/><x:text>&#10;</x:text>" for line in lines)
        templates.append(
            f'<x:template mode="m{number}" match={quoteattr(rule.context)} priority="1">{variables}{values}</x:template>'
        )
        templates.append(f'<x:template mode="m{number}" match="*"/>')
    declared = "".join(f'<ns prefix="{prefix}" uri="{uri}"/>' for prefix, uri in prefixes.items())
    schema = f'<schema xmlns="{SCH}" queryBinding="xslt2">{declared}{"".join(patterns)}</schema>'
    (folder / "rules.sch").write_text(schema, encoding="utf-8")
    bound = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in prefixes.items())
    calls = "".join(f'<x:apply-templates select="//*" mode="m{number}"/>' for number in range(len(rules)))
    sheet = f'<x:stylesheet version="2.0" xmlns:x="http://www.w3.org/1999/XSL/Transform" {bound}>'
    sheet += f'<x:output method="text"/><x:template match="/">{calls}</x:template>{"".join(templates)}</x:stylesheet>'
    (folder / "rules.xsl").write_text(sheet, encoding="utf-8")


def output(command: list[str | Path], folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    if done.returncode > 1 or not done.stdout:
        sys.exit(f"{command[0]} failed: {done.stderr[-2000:]}")
    return done.stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the annolint binary")
    parser.add_argument("shared", type=Path, help="the folder that holds suites/")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    own: Counter[str] = Counter()
    peer: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        with tarfile.open(options.shared / "suites/schematron.tar.xz") as tar:
            tar.extractall(scratch, filter="data")
        folder = Path(scratch) / "schematron/real"
        prefixes, rules = read_rules(sorted(folder.glob("*.rng")))
        write_schemas(folder, prefixes, rules)
        (folder / "jumble.xml").write_text(jumble(rules, options.seed), encoding="utf-8")
        for document in ["SLV10011.xml", "jumble.xml"]:
            check = [options.binary.resolve(), "check", "--output-format", "json", "--schema", "rules.sch", document]
            own.update(found["message"] for found in json.loads(output(check, folder))["diagnostics"])
            transform: list[str | Path] = [
                "java",
                "-cp",
                SAXON,
                "net.sf.saxon.Transform",
                f"-s:{document}",
                "-xsl:rules.xsl",
            ]
            peer.update(output(transform, folder).splitlines())
    for name, lines in [("annolint", own - peer), ("Saxon", peer - own)]:
        for line in sorted(lines)[:10]:
            print(f"only {name}: {line}")
    reached, total = len({line.split()[0] for line in peer}), sum(len(rule.expressions) for rule in rules)
    print(f"{(own & peer).total()} of {peer.total()} values agree; they come from {reached} of {total} expressions")
    sys.exit(own != peer)


if __name__ == "__main__":
    main()
