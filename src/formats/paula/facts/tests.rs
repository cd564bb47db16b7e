use std::path::Path;
use std::sync::Arc;

use super::SENTENCES;
use crate::annotation::transcript::Transcript;
use crate::annotation::{Fact, Sink};
use crate::diagnostic::Span;
use crate::formats::settings::Setting;
use crate::formats::{FormatSettings, Job, Tagset};
use crate::source::Overlay;
use crate::xml::IdTable;
use crate::{Checker, Options, SettingsChoice};

type File = (&'static str, String);

fn text(body: &str) -> File {
    ("text.xml", format!("<paula version='1.1'><header paula_id='h'/><body>{body}</body></paula>"))
}

/// `start` is the name of the list, its type and its base.
fn list(name: &'static str, start: &str, items: &str) -> File {
    let [element, list_type, base] = start.split(' ').collect::<Vec<_>>()[..] else { panic!("three words") };
    let start =
        format!("{element}List xmlns:xlink='http://www.w3.org/1999/xlink' type='{list_type}' xml:base='{base}'");
    let items = items.replace("href", "xlink:href");
    (name, format!("<paula version='1.1'><header paula_id='h'/><{start}>{items}</{element}List></paula>"))
}

fn tokens(extents: &[(u32, u32, u32)]) -> File {
    let mark = |(id, start, length): &(u32, u32, u32)| {
        format!("<mark id='t{id}' href=\"#xpointer(string-range(//body,'',{start},{length}))\"/>")
    };
    list("tok.xml", "mark tok text.xml", &extents.iter().map(mark).collect::<String>())
}

fn tell(files: &[File], sentences: Option<&str>, sink: &mut (dyn Sink + 'static)) {
    let mut storage = Overlay::default();
    files.iter().for_each(|(name, text)| storage.insert_text(Path::new(name), text));
    let (storage, options) = (Arc::new(storage), Options { settings: SettingsChoice::None, ..Options::default() });
    let checker = Checker::over(storage.clone(), Default::default(), options).unwrap();
    let mut plan = checker.plan(storage, &[files[0].0]).unwrap();
    let unit = plan.units.remove(0);
    let (mut run, mut settings) = (plan.run_for(&unit).into_owned(), FormatSettings::default());
    if let Some(name) = sentences {
        let mut values = IdTable::default();
        _ = values.insert(name, ());
        settings.insert(&SENTENCES, Setting::List(Tagset::new(values, unit.path.clone(), Span::default())));
    }
    run.settings = Arc::new(settings);
    let mut job = Job::new(&run, &unit.path, &unit.members);
    job.listen(sink);
    super::super::check(&mut job);
}

fn facts(files: &[File], sentences: Option<&str>) -> String {
    let mut transcript = Transcript::default();
    tell(files, sentences, &mut transcript);
    transcript.text.lines().collect::<Vec<_>>().join("; ")
}

const WORDS: &str = "start PAULA 1.1 -; Word t1; t1 reads Éva; Word t2; t2 reads ran; Word t3; t3 reads off";

/// What three words and `layers` give, beyond [`WORDS`].
fn above_words(layers: &[File]) -> String {
    let files = [&[text("Éva ran off"), tokens(&[(1, 1, 3), (2, 5, 3), (3, 9, 3)])], layers].concat();
    facts(&files, None).replace(&format!("{WORDS}; "), "")
}

#[test]
fn words_come_in_the_order_of_the_text() {
    let files = [text("Éva ran off"), tokens(&[(3, 9, 3), (1, 1, 3), (2, 5, 3)])];
    assert_eq!(facts(&files, None), format!("{WORDS}; end"));
}

#[test]
fn a_word_leads_back_to_its_characters() {
    struct Places(Vec<Span>);
    impl Sink for Places {
        fn take(&mut self, fact: &Fact<'_>) {
            if let Fact::Text { text, .. } = fact {
                self.0.push(text.place.span);
            }
        }
    }
    let files = [text("R&amp;D é\r\n<![CDATA[a]]>b"), tokens(&[(1, 1, 3), (2, 5, 1), (3, 7, 2)])];
    let mut places = Places(Vec::new());
    tell(&files, None, &mut places);
    let written: Vec<_> = places.0.iter().map(|span| &files[0].1[span.start as usize..span.end as usize]).collect();
    assert_eq!(written, ["R&amp;D", "é", "a]]>b"]);
}

#[test]
fn marks_and_structs_cover_their_parts() {
    let marks = "<mark id='m' href=\"#xpointer(id('t1')/range-to(id('t3')))\"/><mark id='n' href='(#t1, #t3)'/>";
    let structs = "<struct id='s'><rel href='#v'/><rel id='e' type='secedge' href='tok.xml#t1'/></struct>\
                   <struct id='v'><rel id='f' href='np.xml#n'/></struct>";
    let layers = [
        list("np.xml", "mark np tok.xml", marks),
        list("tree.xml", "struct tree ", structs),
        list("func.xml", "feat func tree.xml", "<feat href='#f' value='OBJ'/>"),
    ];
    assert_eq!(
        above_words(&layers),
        "Span np m; Span np n; Span tree s; Span tree v; m covers t1; m covers t2; m covers t3; n covers t1; \
         n covers t3; s covers v; Link tree #7 s>v; Link tree e s>t1; e tree=secedge; v covers n; Link tree f v>n; \
         f func=OBJ; end"
    );
}

#[test]
fn feats_are_labels_metadata_times_or_links() {
    let layers = [
        list("a.xml", "struct annoSet ", "<struct id='all'/>"),
        list("b.xml", "feat year a.xml", "<feat href='#all' value='1999'/>"),
        list("c.xml", "multiFeat x tok.xml", "<multiFeat href='#t2'><feat name='pos' value='V'/></multiFeat>"),
        list("d.xml", "feat audio tok.xml", "<feat href='#t1' value='a.wav#t=1.5,1:02'/>"),
        list("e.xml", "feat coref tok.xml", "<feat id='c' href='#t3' target='#t1' value='same'/>"),
        list("f.xml", "rel dep tok.xml", "<rel id='d' href='#t2' target='#t1'/>"),
    ];
    assert_eq!(
        above_words(&layers),
        "Link dep d t2>t1; meta year=1999; t2 pos=V; t1 audio=a.wav#t=1.5,1:02; t1 from 1.5 to 62 s; \
         Link coref c t3>t1; c coref=same; end"
    );
}

#[test]
fn what_leads_nowhere_gives_no_fact() {
    let layers = [
        list("a.xml", "mark np tok.xml", "<mark id='m' href='#t1 #t9'/>"),
        list("b.xml", "rel dep tok.xml", "<rel href='#t2' target='#t9'/>"),
        list("c.xml", "feat pos tok.xml", "<feat href='#h' value='X'/><feat href='#t1' value='N'/>"),
        ("d.xml", String::new()),
    ];
    assert_eq!(above_words(&layers), "Span np m; m covers t1; t1 pos=N; end, with a loss");
    assert_eq!(facts(&[text("a"), tokens(&[(1, 1, 5)])], None), "start PAULA 1.1 -; Word t1; end");
}

#[test]
fn a_corpus_folder_is_no_document() {
    assert_eq!(facts(&[list("a.xml", "struct annoSet ", "<struct id='all'><rel href='doc/'/></struct>")], None), "");
}

#[test]
fn sentences_are_marked_by_a_list_or_a_feat() {
    let structs = "<struct id='low'><rel href='x.s.xml#s2'/></struct><struct id='top'><rel href='#low'/></struct>";
    let files = [
        text("a b"),
        tokens(&[(1, 1, 1), (2, 3, 1)]),
        list("x.s.xml", "mark s tok.xml", "<mark id='s2' href='#t2'/><mark id='s1' href='#t1'/>"),
        list("y.xml", "feat mood x.s.xml", "<feat href='#s2' value='q'/>"),
        list("z.xml", "struct tree ", structs),
    ];
    let by_list = facts(&files, Some("x:s"));
    assert!(by_list.contains("Sentence s1; Word t1 in s1; t1 reads a; Sentence s2; Word t2 in s2;"), "{by_list}");
    assert!(by_list.contains("low covers t2") && by_list.contains("s2 mood=q") && !by_list.contains("Span s"));
    assert!(
        facts(&files, Some("mood")).contains("Word t1; t1 reads a; Sentence s2; Word t2 in s2; t2 reads b; Span s s1")
    );
    assert!(facts(&files, Some("tree")).contains("Word t1; t1 reads a; Sentence #1; Word t2 in #1;"));
}
