use super::{CHAIN, Draft, check, check_generated, codes};

/// A type, some tags of it, a tag that is none of those, and a text that is not of the type.
const TYPES: [(&str, [&str; 2], &str, Option<&str>); 5] = [
    ("str", ["ça va", "&lt;noise&gt;"], "Ça va", None),
    ("int", ["-2", "07"], "8", Some("7.0")),
    ("float", ["0.5", "1e-07"], "0.25", Some("0,5")),
    ("point", ["(3,4)", "(30,40,2)"], "(90,90)", Some("(3;4)")),
    ("rect", ["(0,0,4,4)", "(9,9,1,1,1)"], "(90,90,1,1)", Some("(0,0,4)")),
];

/// One tier of two or more intervals between `bounds`, in whole seconds. `link` is the code for moving its end.
fn tier(draft: &mut Draft, id: &str, bounds: &[usize], kind: usize, link: Option<&'static str>) {
    let (kind, tags, outsider, malformed) = TYPES[kind];
    draft.line(format!(r#"<Tier id="{id}" tiername="{id} tier">"#));
    for (index, pair) in bounds.windows(2).enumerate() {
        let (begin, end) = (pair[0], pair[1]);
        let repeats = index > 0 && draft.fault("xra::duplicate-annotation-id");
        draft.line(format!(r#"<Annotation id="{}-{id}">"#, if repeats { 0 } else { index }));
        draft.line("<Location><Interval>");
        // Equal to the bound in every other tier, but only through the radii.
        let jitter = draft.below(5);
        let attributes = draft.value(
            &format!(r#"midpoint="{begin}.00{jitter}" radius="0.005""#),
            &[
                ("xra::invalid-time", &format!(r#"midpoint="{begin},0""#)),
                ("xra::negative-radius", &format!(r#"midpoint="{begin}.0" radius="-0.005""#)),
                ("xra::mixed-time-types", &format!(r#"midpoint="{begin}""#)),
                ("schema::missing-attribute", ""),
            ],
        );
        draft.line(format!("<Begin {attributes}/>"));
        let (same, earlier, moved) = (format!("{begin}.00{jitter}"), format!("{}.5", begin - 1), format!("{end}.5"));
        let mut faults = vec![("xra::degenerate-interval", &*same), ("xra::reversed-interval", &earlier)];
        faults.extend(link.map(|code| (code, &*moved)));
        let midpoint = draft.value(&format!("{end}.0"), &faults);
        draft.line(format!(r#"<End midpoint="{midpoint}" radius="0.005"/>"#));
        draft.line("</Interval></Location><Label>");
        for _ in 0..2 + draft.below(2) {
            let mut faults = vec![("xra::tag-not-in-vocabulary", outsider)];
            faults.extend(malformed.map(|text| ("xra::invalid-tag", text)));
            let tag = draft.pick(&tags);
            let tag = draft.value(tag, &faults);
            let (kind, tag) = if draft.fault("xra::mixed-tag-types") { ("bool", "True") } else { (kind, &*tag) };
            draft.line(format!(r#"<Tag type="{kind}" score="0.5">{tag}</Tag>"#));
        }
        draft.line("</Label></Annotation>");
    }
    draft.line("</Tier>");
}

/// A fine tier, a coarser one aligned with it and one associated with it, each with a vocabulary.
fn document(draft: &mut Draft) {
    let fine: Vec<usize> = (1..5 + draft.below(3)).collect();
    let coarse: Vec<usize> = fine.iter().copied().filter(|&bound| bound <= 3 || draft.below(2) == 0).collect();
    let tiers = [
        ("fine", &fine, None),
        ("coarse", &coarse, Some("xra::time-alignment")),
        ("twin", &fine, Some("xra::time-association")),
    ]
    .map(|(id, bounds, link)| (id, bounds, draft.below(TYPES.len()), link));
    draft.line(r#"<Document format="1.5">"#);
    for (id, bounds, kind, link) in tiers {
        tier(draft, id, bounds, kind, link);
    }
    draft.line("<Hierarchy>");
    for (kind, child) in [("TimeAlignment", "coarse"), ("TimeAssociation", "twin")] {
        let parent = draft.value("fine", &[("xra::unknown-tier", "lost"), ("xra::hierarchy-cycle", child)]);
        draft.line(format!(r#"<Link type="{kind}" from="{parent}" to="{child}"/>"#));
        if draft.fault("xra::second-parent") {
            draft.line(format!(r#"<Link type="{kind}" from="fine" to="{child}"/>"#));
        }
    }
    draft.line("</Hierarchy>");
    for (id, _, kind, _) in tiers {
        let (kind, tags, ..) = TYPES[kind];
        let own = draft.value(&format!("{id} tags"), &[("xra::duplicate-id", id)]);
        let entries: String = tags.iter().map(|tag| format!(r#"<Entry type="{kind}">{tag}</Entry>"#)).collect();
        draft.line(format!(r#"<Vocabulary id="{own}">{entries}<Tier id="{id}"/></Vocabulary>"#));
    }
    draft.line("</Document>");
}

#[test]
fn one_fault_gives_one_error() {
    let codes = [
        "schema::missing-attribute",
        "xra::degenerate-interval",
        "xra::duplicate-annotation-id",
        "xra::duplicate-id",
        "xra::hierarchy-cycle",
        "xra::invalid-tag",
        "xra::invalid-time",
        "xra::mixed-tag-types",
        "xra::mixed-time-types",
        "xra::negative-radius",
        "xra::reversed-interval",
        "xra::second-parent",
        "xra::tag-not-in-vocabulary",
        "xra::time-alignment",
        "xra::time-association",
        "xra::unknown-tier",
    ];
    check_generated("generated.xra", document, &codes);
}

#[test]
fn a_long_chain_of_links_is_followed_to_its_end() {
    let tiers: String = (0..CHAIN).map(|n| format!(r#"<Tier id="{n}"/>"#)).collect();
    let link = |n| format!(r#"<Link type="TimeAlignment" from="{n}" to="{}"/>"#, (n + 1) % CHAIN);
    for (count, expected) in [(CHAIN - 1, &[][..]), (CHAIN, &["xra::hierarchy-cycle"])] {
        let links: String = (0..count).map(link).collect();
        let text = format!("<Document>{tiers}<Hierarchy>{links}</Hierarchy></Document>");
        assert_eq!(codes(&check("chain.xra", &text)), expected);
    }
}
