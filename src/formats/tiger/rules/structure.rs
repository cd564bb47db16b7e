//! What the frame of a corpus and its nodes should have, where the schema cannot insist on it (4, 6, 8).

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::tiger::model::dialect::Dialect;
use crate::xml::StartTag;

rules! {
    /// A corpus or a subcorpus has no `head` or no `body`.
    ///
    /// ISOTiger does not say that they are needed, but every example has both (clause 8), and tools may count on
    /// them. Add `<head/>` and `<body/>`; either may be empty.
    MISSING_PART = "tiger::missing-head-or-body", Warning;

    /// A subcorpus has a `version` of its own.
    ///
    /// A subcorpus inherits the version of its corpus, and should not state it (clause 8). Remove the attribute.
    SUBCORPUS_VERSION = "tiger::subcorpus-version", Warning;

    /// A terminal has neither `word` nor `corresp`.
    ///
    /// A terminal is the point of reference to the primary data (clause 4), through one of these two. Add one. For an
    /// empty category, such as a trace, write `word=""`.
    TERMINAL_WITHOUT_WORD = "tiger::terminal-without-word", Warning;

    /// A nonterminal has no edge.
    ///
    /// A nonterminal refers to terminals, directly or through other nodes (clause 4). Add its edges, or make it a
    /// terminal. In TIGER-XML the schema makes this an error.
    NONTERMINAL_WITHOUT_EDGE = "tiger::nonterminal-without-edge", Warning;

    /// The file has the SALSA extension of TIGER-XML, whose own layers are not checked.
    ///
    /// SALSA adds frame semantics: `corpusname` on the corpus, `frames`, `wordtags` and `flags` in the head, and `sem`
    /// in each sentence. annolint accepts them unread, with this one warning, and checks the syntax as usual. Tools
    /// that know only TIGER-XML may refuse the file.
    SALSA = "tiger::salsa", Unchecked;

    /// The file is an excerpt of a corpus, and was checked without the rest.
    ///
    /// A file whose root is `subcorpus`, `body`, `s` or `feature` is held to the rules for that element. But its
    /// features cannot be compared with declarations, nor its declarations with their use, and no tool reads it as a
    /// corpus. Check the corpus that it belongs to. The files that `external` names for a head, its `annotation` or
    /// its `meta` draw no such warning.
    FRAGMENT = "tiger::fragment", Unchecked;
}

/// A `corpus` or a `subcorpus` that is open.
pub(crate) struct Parts {
    pub name: Span,
    pub has_head: bool,
    pub has_body: bool,
}

impl Parts {
    pub fn fault(&self) -> Option<Finding> {
        let (missing, help) = match (self.has_head, self.has_body) {
            (true, true) => return None,
            (false, true) => ("no `head`", "add `<head/>` before the body"),
            (true, false) => ("no `body`", "add `<body/>` after the head"),
            (false, false) => ("no `head` and no `body`", "add `<head/>` and `<body/>`"),
        };
        let cause = Cause::in_corpus(format!("{} {missing}", MISSING_PART.code()))
            .named(format!("{{count}} corpora have {missing}"));
        Some(Finding::new(&MISSING_PART, self.name, format!("this corpus has {missing}")).help(help).cause(cause))
    }
}

pub(crate) fn subcorpus_version(tag: StartTag<'_>) -> Option<Finding> {
    let finding = Finding::new(
        &SUBCORPUS_VERSION,
        tag.attribute("", "version")?.span(),
        "a subcorpus should not state a version",
    );
    let cause = Cause::in_corpus(SUBCORPUS_VERSION.code()).named("{count} subcorpora state a version");
    Some(finding.label("inherited from the corpus").help("remove the attribute").cause(cause))
}

#[cold]
pub(crate) fn report_terminal_without_word(tag: StartTag<'_>, dialect: Dialect, job: &mut Job<'_>) {
    if job.wants(&TERMINAL_WITHOUT_WORD) {
        let prefix = if dialect == Dialect::Tiger2 { "tiger2:" } else { "" };
        job.report(
            Finding::new(&TERMINAL_WITHOUT_WORD, tag.name_span(), "this terminal has neither `word` nor `corresp`")
                .help(format!("give its text in `{prefix}word`, or point at it with `{prefix}corresp`"))
                .cause(
                    Cause::in_corpus(TERMINAL_WITHOUT_WORD.code())
                        .named("{count} terminals have neither `word` nor `corresp`"),
                ),
        );
    }
}

#[cold]
pub(crate) fn report_nonterminal_without_edge(name: Span, job: &mut Job<'_>) {
    if job.wants(&NONTERMINAL_WITHOUT_EDGE) {
        job.report(
            Finding::new(&NONTERMINAL_WITHOUT_EDGE, name, "this nonterminal has no edge")
                .help("add an `edge` to each of its children, or make it a terminal")
                .cause(Cause::in_document(NONTERMINAL_WITHOUT_EDGE.code()).named("{count} nonterminals have no edge")),
        );
    }
}

#[cold]
pub(crate) fn salsa(sign: Span) -> Finding {
    Finding::new(&SALSA, sign, "this file has the SALSA extension, whose frame semantics were not checked")
        .label("SALSA, not plain TIGER-XML")
        .help("the syntax is checked as usual; tools that know only TIGER-XML may refuse the file")
        .cause(
            Cause::in_corpus(SALSA.code())
                .named("{count} files have the SALSA extension, whose frame semantics were not checked"),
        )
}

#[cold]
pub(crate) fn fragment(root: StartTag<'_>) -> Finding {
    let message = format!(
        "this {} has no corpus around it, so features were not checked against declarations",
        quoted(root.qname().written())
    );
    Finding::new(&FRAGMENT, root.name_span(), message).help("check the corpus that it belongs to").cause(
        Cause::in_corpus(FRAGMENT.code())
            .named("{count} files have no corpus around them, so features were not checked against declarations"),
    )
}
