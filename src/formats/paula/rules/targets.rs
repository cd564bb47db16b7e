//! Follows the pointers that had to wait, once the whole folder has been read, and reports those that lead astray.

use hashbrown::HashSet;

use super::dangling::{self, Dangling, missing_base};
use super::text::{describe, range_fault};
use super::{syntax, versions};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::paula::model::{
    Folder, Found, Gathered, Kind, Layer, Links, NodeKind, Origin, Role, is_anno_set_name,
};
use crate::formats::paula::pointer::{Member, Piece, Selector, members};
use crate::source::unescape;
use crate::xml::SourceMap;

rules! {
    /// A pointer leads to a kind of thing that it may not point at.
    ///
    /// A token selects characters of a primary text, and nothing else may. A span consists of tokens. The children of
    /// a struct and the ends of a pointing relation are tokens, spans and structs. A feat annotates any of these, an
    /// edge or a relation; as metadata it points at a struct of the annoSet, and in an annoFeat at an entry.
    WRONG_TARGET = "paula::wrong-target", Error;

    /// A range ends before it starts.
    ///
    /// `id('tok_5')/range-to(id('tok_2'))` selects nothing. What counts is the order of the marks in their file. Swap
    /// the two ids.
    BACKWARD_RANGE = "paula::backward-range", Error;

    /// A feat, an edge or an end of a relation points at several nodes.
    ///
    /// The documentation has lists and ranges only in marks, and tools differ in what they make of them elsewhere.
    /// Write one element for each node, or point at a span that covers them. The search for cycles sees only the ends
    /// of such a range, and only the first source of a relation.
    SEVERAL_TARGETS = "paula::several-targets", Warning;
}

struct Resolver<'a, 'b, 'r, 'j> {
    folder: &'b mut Folder<'r>,
    job: &'b mut Job<'j>,
    dangling: Vec<Dangling<'a>>,
    /// The files whose base has been reported.
    mismatched: HashSet<usize>,
    /// What the current pointer has led to.
    found: Vec<(Found, Span)>,
}

pub(super) fn check(folder: &mut Folder<'_>, gathered: &mut Gathered, job: &mut Job<'_>) {
    // No tool takes such a file for a layer, so its root is the fault to mend first.
    let misnamed = folder.layers.iter().filter(|layer| layer.head.is_misnamed).count();
    job.note_unchecked(
        "PAULA file's pointers, until its root is mended",
        "PAULA files' pointers, until their roots are mended",
        misnamed,
    );
    let (links, claims) = (std::mem::take(&mut gathered.links), &mut gathered.claims);
    let mut resolver = Resolver { folder, job, dangling: Vec::new(), mismatched: HashSet::new(), found: Vec::new() };
    let (mut quick, mut source, mut values) = (Links::default(), None, Vec::new());
    for (origin, value, map) in links.waiting() {
        if resolver.folder.layers[origin.file as usize].head.is_misnamed {
            continue;
        }
        resolver.found.clear();
        let found = quick.node(resolver.folder, origin.file as usize, origin.role, value);
        match found {
            _ if origin.role == Role::Value => values.push((origin.file as usize, value, map.span(), found.is_some())),
            Some(found) if origin.role != Role::VirtualSpan => resolver.found.push((found, map.span())),
            _ => resolver.pointer(origin, value, map),
        }
        resolver.folder.layers[origin.file as usize].needs_second_look |=
            matches!(origin.role, Role::Token | Role::Feat);
        let first = resolver.found.first().map(|(found, _)| found.number);
        let from = if origin.role == Role::Target { origin.owner.and(source) } else { origin.owner };
        resolver.found.iter().for_each(|&(to, span)| origin.connect(resolver.folder, from, to, span));
        match (origin.role, origin.owner) {
            (Role::Source, _) => source = first,
            (Role::AnnoFeat, Some(claim)) => claims[claim as usize].entry = first,
            _ => {}
        }
    }
    let Resolver { dangling, mismatched, .. } = resolver;
    dangling::check(folder, dangling, mismatched, job);
    versions::check_values(folder, &values, job);
}

impl<'a> Resolver<'a, '_, '_, '_> {
    fn report(&mut self, origin: Origin, finding: Finding) {
        self.job.report(finding.in_file(self.folder.layers[origin.file as usize].path));
    }

    fn pointer(&mut self, origin: Origin, value: &'a str, map: &SourceMap) {
        for member in members(value) {
            match member {
                Ok(member) => self.member(origin, member, map),
                Err(malformed) => self.report(origin, syntax::fault(self.folder, origin.role, value, map, malformed)),
            }
        }
        let subject = match origin.role {
            _ if self.found.iter().all(|(found, _)| found.number == self.found[0].0.number) => return,
            Role::Edge => "an edge",
            Role::Source | Role::Target => "an end of a relation",
            Role::Feat | Role::AnnoFeat => "a feat",
            _ => return,
        };
        let finding = Finding::new(&SEVERAL_TARGETS, map.span(), format!("{subject} points at several nodes"));
        self.report(origin, finding.help("write one for each node, or point at a span that covers them"));
    }

    fn member(&mut self, origin: Origin, member: Member<'a>, map: &SourceMap) {
        let (file, whole) = (origin.file as usize, map.span_of(member.file.at..member.end));
        let is_through_base = member.file.text.is_empty();
        let target = match is_through_base {
            true => self.folder.layers[file].base,
            false => self.folder.follow(member.file.text, file, map.span_of(member.file.range())),
        };
        let selects_characters = matches!(member.selector, Selector::Characters { .. });
        if selects_characters != (origin.role == Role::Token) {
            return self.wrong_selector(origin, target, whole);
        }
        let Some(target) = target else {
            let base = self.folder.layers[file].head.base.as_ref().map_or("", |base| &base.text);
            if let Selector::Id(id) = member.selector
                && is_anno_set_name(if is_through_base { base } else { member.file.text })
            {
                self.folder.awaited_id.get_or_insert_with(|| id.text.to_owned());
            }
            return;
        };
        let kind = self.folder.layers[target].kind;
        if is_through_base && !origin.role.may_lead_into(kind) {
            return self.wrong_base(origin, target);
        }
        match member.selector {
            Selector::Id(id) => _ = self.id(origin, target, id, map),
            Selector::Range(first, last) => {
                let ends = (self.id(origin, target, first, map), self.id(origin, target, last, map));
                if let (Some(start), Some(end)) = ends
                    && start > end
                {
                    let span = map.span_of(first.at..last.range().end);
                    self.report(origin, backward_range(self.folder, target, start, end, span));
                }
            }
            Selector::Characters { start, length, numbers } if kind == Kind::Text => {
                let layer = &mut self.folder.layers[target];
                if layer.tokenizations.last() != Some(&file) {
                    layer.tokenizations.push(file);
                }
                if !layer.text.holds(start, length)
                    && let Some(fault) = range_fault(layer, start, length, map.span_of(numbers))
                {
                    self.report(origin, fault);
                }
            }
            Selector::Characters { .. } if kind == Kind::Unknown => {}
            Selector::Characters { .. } => {
                self.report(
                    origin,
                    wrong_file(origin.role, &self.folder.layers[target], map.span_of(member.file.range())),
                );
            }
        }
    }

    fn id(&mut self, origin: Origin, target: usize, id: Piece<'a>, map: &SourceMap) -> Option<u32> {
        let (file, span, layer) = (origin.file as usize, map.span_of(id.range()), &self.folder.layers[target]);
        let Some(node) = layer.nodes.find(id.text).or_else(|| layer.nodes.find(&unescape(id.text))) else {
            self.dangling.push(Dangling { file, target, id: id.text, span });
            return None;
        };
        let kind = layer.nodes.kind(node);
        if !origin.role.accepts(kind) {
            let message = format!("{} is {}, but {}", quoted(id.text), kind.description(), demand(origin.role));
            let finding = Finding::new(&WRONG_TARGET, span, message)
                .related_in(layer.path, layer.nodes.span(node), kind.description())
                .help(advice(origin.role, kind));
            // Chapter 4 only says that metadata "should" point at a struct.
            let is_harmless = origin.role == Role::Feat && kind == NodeKind::Entry;
            self.report(origin, if is_harmless { finding.warning() } else { finding });
            return None;
        }
        self.found.push((Found { number: layer.first_node + node, kind }, span));
        if origin.role == Role::VirtualSpan && kind == NodeKind::Span {
            versions::check_constituent(self.folder, file, target, span, self.job);
        }
        Some(node)
    }

    /// A token that selects nodes, or something else that selects characters.
    fn wrong_selector(&mut self, origin: Origin, target: Option<usize>, span: Span) {
        let file = origin.file as usize;
        let base = target.filter(|&target| Some(target) == self.folder.layers[file].base);
        if let Some(base) = base.filter(|&base| !origin.role.may_lead_into(self.folder.layers[base].kind)) {
            return self.wrong_base(origin, base);
        }
        let (selected, help) = match origin.role {
            Role::Token => ("names a node", "write `#xpointer(string-range(//body,'',START,LENGTH))`"),
            _ => ("selects characters", "only tokens point into the text; point at the tokens by their ids"),
        };
        let message = format!("this pointer {selected}, but {}", demand(origin.role));
        self.report(origin, Finding::new(&WRONG_TARGET, span, message).help(help));
    }

    /// Reports, once a file, that its base can hold nothing for it to point at.
    fn wrong_base(&mut self, origin: Origin, base: usize) {
        if !self.mismatched.insert(origin.file as usize) {
            return;
        }
        let layer = &self.folder.layers[origin.file as usize];
        let finding = match &layer.head.base {
            Some(written) if !written.text.is_empty() => {
                wrong_file(origin.role, &self.folder.layers[base], written.span)
            }
            _ => missing_base(layer),
        };
        self.report(origin, finding);
    }
}

fn demand(role: Role) -> &'static str {
    match role {
        Role::Token => "a token must select characters of a primary text",
        Role::Span => "a span must consist of tokens",
        Role::VirtualSpan => "a virtual markable must consist of spans or tokens",
        Role::Edge => "the children of a struct must be tokens, spans or structs",
        Role::Source | Role::Target | Role::Value => "a relation must join tokens, spans or structs",
        Role::Feat => "a feat must annotate a node, an edge, a relation or a struct of the annoSet",
        Role::AnnoFeat => "an annoFeat must point at the entries of the annoSet",
    }
}

fn advice(role: Role, kind: NodeKind) -> &'static str {
    match (role, kind) {
        (Role::Span, NodeKind::Span | NodeKind::Struct) => "point at its tokens; to nest units, use a `structList`",
        (Role::Feat, NodeKind::Entry) => "point metadata at the `struct` around this entry",
        (Role::AnnoFeat, _) => "point at the `rel` that lists the file",
        _ => "correct the id, or the file that it is looked up in",
    }
}

fn wrong_file(role: Role, target: &Layer<'_>, span: Span) -> Finding {
    let message = format!("{} is {}, but {}", target.quoted_name(), target.kind.description(), demand(role));
    Finding::new(&WRONG_TARGET, span, message)
        .related_in(target.path, target.type_span(), target.kind.description())
        .help("name the file that holds what is pointed at")
}

fn backward_range(folder: &Folder<'_>, file: usize, start: u32, end: u32, span: Span) -> Finding {
    let layer = &folder.layers[file];
    let message =
        format!("the range runs backwards, from {} to {}", describe(folder, file, start), describe(folder, file, end));
    Finding::new(&BACKWARD_RANGE, span, message)
        .related_in(layer.path, layer.nodes.span(end), "the end stands first")
        .related_in(layer.path, layer.nodes.span(start), "the start stands later")
        .help("swap the two ids")
}
