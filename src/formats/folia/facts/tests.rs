use crate::annotation::transcript;
use crate::formats::Format;

fn file(root: &str, metadata: &str, body: &str) -> String {
    let namespaces = "xmlns='http://ilk.uvt.nl/folia' xmlns:xlink='http://www.w3.org/1999/xlink'";
    format!("<FoLiA {namespaces} xml:id='d' {root}><metadata>{metadata}</metadata><text>{body}</text></FoLiA>")
}

fn told(files: &[(&str, &str)]) -> String {
    transcript::of(Format::Folia, files).lines().collect::<Vec<_>>().join("; ")
}

/// The facts between the start and the end of a document that declares nothing.
fn facts(body: &str) -> String {
    let all = told(&[("a.xml", &file("version='2.5'", "<annotations/>", body))]);
    all.strip_prefix("start FoLiA 2.5 d; ").and_then(|rest| rest.strip_suffix("; end")).expect(&all).to_owned()
}

/// The facts after those of the words `a`, `b` and `c`.
fn facts_after_words(layers: &str) -> String {
    let all = facts(&format!("<w xml:id='a'/><w xml:id='b'/><w xml:id='c'/>{layers}"));
    all.strip_prefix("Word a; Word b; Word c").expect(&all).trim_start_matches("; ").to_owned()
}

#[test]
fn metadata_is_that_of_the_document_alone() {
    let metadata = "<annotations/><provenance><processor xml:id='p' name='P'><meta id='x'>1</meta></processor></provenance>\
        <meta id='title'> Cats &amp; dogs </meta><meta id='empty'/><submetadata xml:id='m'><meta id='y'>2</meta></submetadata>";
    assert_eq!(
        told(&[("a.xml", &file("version='2.5.3'", metadata, ""))]),
        "start FoLiA 2.5.3 d; meta title=Cats & dogs; meta empty=; end"
    );
}

#[test]
fn words_have_their_annotations_features_and_times() {
    let body = "<p><lang class='x'/><s xml:id='s'><lang class='eng'/>\
        <w xml:id='w' begintime='00:00:01.500' endtime='00:01:00.000'><t>cats</t>\
        <pos class='N(pl)' head='N'><feat subset='number' class='pl'/></pos><lemma class='cat'/>\
        <morphology><morpheme><t>s</t><pos class='AFFIX'/></morpheme></morphology></w>\
        <hiddenw><t>pro</t><pos class='PRON'/></hiddenw></s></p>";
    assert_eq!(
        facts(body),
        "Sentence s; s lang=eng; Word w in s; w from 1.5 to 60 s; w pos=N(pl); w pos.head=N; w pos.number=pl; \
         w lemma=cat; w reads cats"
    );
}

#[test]
fn a_word_has_its_true_text() {
    for (content, text) in [
        ("<t>New<t-hspace/>York</t>", "New York"),
        ("<t>\n  co<t-hbr>-</t-hbr><t-style> op </t-style><desc>no</desc>\n</t>", "coop"),
        ("<t>cafe\u{301}\u{AD}</t><ph>kafe</ph>", "café"),
        ("<t class='ocr'>c4t</t><t>cat</t><str><t>c</t></str>", "cat"),
        ("<t class='ocr'>c4t</t>", "c4t"),
        ("<part space='no'><t>ice</t></part><part><t>berg</t></part>", "iceberg"),
    ] {
        assert_eq!(facts(&format!("<w xml:id='w'>{content}</w>")), format!("Word w; w reads {text}"));
    }
}

#[test]
fn corrections_are_applied() {
    let body = "<s xml:id='s'><correction><new><w xml:id='new'><correction><new><t>tide</t><pos class='N'/></new>\
        <original><t>tyde</t><pos class='V'/></original></correction><alt><pos class='A'/></alt></w></new>\
        <original><w xml:id='old'/></original></correction>\
        <correction><current><w xml:id='kept'/></current><suggestion><w xml:id='offered'/></suggestion></correction>\
        <w xml:id='unofficial' auth='no'/>\
        <entities><entity xml:id='e'><wref id='old'/><wref id='new'/></entity></entities>\
        <altlayers><entities><entity><wref id='new'/></entity></entities></altlayers></s>";
    assert_eq!(
        facts(body),
        "Sentence s; Word new in s; new pos=N; new reads tide; Word kept in s; Span entity e in s; e covers new"
    );
}

#[test]
fn spans_cover_words_and_spans_once_each() {
    let layers = "<syntax><su xml:id='vp' class='VP'><feat subset='f' class='1'/><wref id='a'/>\
        <su xml:id='np' class='NP'><wref id='b'/><wref id='c'/><hd><wref id='c'/></hd></su></su></syntax>\
        <coreferences><coreferencechain xml:id='k'><coreferencelink><wref id='a'/></coreferencelink></coreferencechain></coreferences>";
    assert_eq!(
        facts_after_words(layers),
        "Span syntax vp; vp syntax=VP; vp syntax.f=1; vp covers a; Span syntax np; vp covers np; np syntax=NP; \
         np covers b; np covers c; Span coreference k; k covers a"
    );
}

#[test]
fn dependencies_lead_from_head_to_dependent() {
    let dependency =
        |id, head| format!("<dependency xml:id='{id}' class='x'><dep><wref id='c'/></dep><hd>{head}</hd></dependency>");
    let all = [
        dependency("d1", "<wref id='a'/><wref id='b'/>"),
        dependency("root", ""),
        dependency("lost", "<wref id='z'/>"),
    ];
    assert_eq!(
        facts_after_words(&format!("<dependencies>{}</dependencies>", all.concat())),
        "Link dependency d1 a+b>c; d1 dependency=x; Link dependency root >c; root dependency=x"
    );
}

#[test]
fn relations_link_units_of_this_document() {
    let layers = "<spanrelations><spanrelation xml:id='r1'><relation><xref id='a'/></relation>\
        <relation><xref id='b'/><xref id='c'/></relation></spanrelation></spanrelations>\
        <w xml:id='w'><alignment xml:id='r2' class='same'><aref id='a'/></alignment>\
        <relation xlink:href='other.xml' xlink:type='simple'><xref id='a'/></relation></w>";
    assert_eq!(facts_after_words(layers), "Link spanrelation r1 a>b+c; Word w; Link relation r2 w>a; r2 relation=same");
}

#[test]
fn pointers_may_lead_forward_or_to_a_morpheme() {
    let body = "<entities><entity xml:id='e'><wref id='m1'/><wref id='m2'/></entity></entities>\
        <s xml:id='s'><relation xml:id='r' class='next'><xref id='w'/></relation></s>\
        <w xml:id='w'><morphology><morpheme xml:id='m1'/><morpheme xml:id='m2'/></morphology></w>";
    assert_eq!(facts(body), "Span entity e; Sentence s; Word w; e covers w; Link relation r s>w in s; r relation=next");
}

#[test]
fn a_faulty_document_tells_what_can_be_made_out() {
    let body = "<s xml:id='s'><line><w xml:id='w'><t>a</t></w></line><ww><pos class='N'/></ww></s>";
    assert_eq!(facts(body), "Sentence s; Word w in s; w reads a");
    let whole = file("", "", "<s xml:id='s'><w xml:id='w'><t>a</t><pos class='N'/></w></s>");
    let cut = &whole[..whole.find("class='N'").unwrap()];
    assert_eq!(told(&[("a.xml", cut)]), "start FoLiA - d; Sentence s; Word w in s; w reads a; end, with a loss");
}

#[test]
fn a_document_in_several_files_is_told_as_one() {
    let declared = "<annotations><pos-annotation set='_p' external='pos.xml'/></annotations>";
    let body = "<s xml:id='s'><w xml:id='a'/><external src='part.xml' include='yes'/><w xml:id='c'/></s>";
    let main = file("version='0.10'", declared, body);
    let included = "<w xml:id='b'/><external src='main.xml' include='yes'/>";
    let part = file("version='0.10'", "<annotations/><meta id='x'>1</meta>", included);
    let pos = file("version='0.10' external='yes'", declared, "<s xml:id='s'><w xml:id='b'><pos class='N'/></w></s>");
    assert_eq!(
        told(&[("main.xml", &main), ("part.xml", &part), ("pos.xml", &pos)]),
        "start FoLiA 0.10 d; Sentence s; Word a in s; Word b in s; Word c in s; b pos=N; end"
    );
    assert!(told(&[("main.xml", &main), ("pos.xml", &pos)]).ends_with("Word c in s; end, with a loss"));
}
