//! A file as XInclude sees it: stretches to copy, and the includes between them.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::wording::escape_markup;
use crate::diagnostic::{Finding, Severity, Span};
use crate::source::{Sources, local_part};
use crate::xml::chars::is_ncname;
use crate::xml::{
    Attribute, Directive, Document, Event, ReadOptions, StartTag, UNREAD_INCLUDE, XINCLUDE, XML_NAMESPACE,
};

pub(super) enum Segment {
    Copy(Span),
    /// A text that stands for what is written at a span.
    Text(String, Span),
    Include(Box<Include>),
}

pub(super) struct Include {
    /// Its `href`, or else its name.
    pub span: Span,
    /// With `xml:base` applied. It is empty for the same file.
    pub address: String,
    pub parse: Option<String>,
    pub encoding: Option<String>,
    pub pointer: Option<String>,
    /// How many of the next segments are its fallback, if it has one.
    pub fallback: Option<usize>,
}

/// Which part of a file is wanted.
#[derive(Clone)]
pub(super) enum Pointer {
    /// All of it, with its prolog.
    File,
    /// From the element with this id, or from above the root, down through the children with these numbers.
    Element(Option<String>, Vec<usize>),
}

impl Pointer {
    /// An id, `element(…)` or `xpointer(id('…'))`. Without any, the root element is meant.
    pub fn parse(text: Option<&str>) -> Option<Self> {
        let Some(text) = text.map(str::trim_ascii) else { return Some(Self::Element(None, vec![1])) };
        let inside = |start, end| text.strip_prefix(start)?.strip_suffix(end);
        let id = inside("xpointer(id(", "))").map(|id| id.trim_matches(['\'', '"']));
        let mut steps = inside("element(", ")").or(id).unwrap_or(text).split('/');
        let id = steps.next().filter(|id| !id.is_empty());
        let numbers = steps.map(|step| step.parse().ok()).collect::<Option<Vec<_>>>()?;
        id.map_or(!numbers.is_empty(), is_ncname).then(|| Self::Element(id.map(str::to_owned), numbers))
    }
}

#[derive(Default)]
pub(super) struct Outline {
    /// Empty if the pointer leads nowhere.
    pub segments: Vec<Segment>,
    pub faults: Vec<Finding>,
    pub directives: Vec<Directive>,
}

impl Outline {
    pub fn read(sources: &Sources, path: &Arc<Path>, options: ReadOptions, pointer: &Pointer) -> Self {
        let outline = Self::scan(sources, path, options, pointer, false);
        // In the merged text, the reader might guess otherwise at what a fault was meant to be.
        let is_faulty = outline.faults.iter().any(|fault| fault.severity == Severity::Error);
        if is_faulty && !matches!(pointer, Pointer::File) {
            Self::scan(sources, path, options, pointer, true)
        } else {
            outline
        }
    }

    fn scan(sources: &Sources, path: &Arc<Path>, options: ReadOptions, pointer: &Pointer, rewrites: bool) -> Self {
        let document = match Document::open(sources, path.clone(), options) {
            Ok(document) => document,
            Err(faults) => return Self { faults: faults.into_iter().map(Finding::fatal).collect(), ..Self::default() },
        };
        let is_file = matches!(pointer, Pointer::File);
        // Entities and defaults need their DTD, which stays behind.
        let rewrites = rewrites || !is_file && document.prolog().doctype.is_some();
        let mut scan = Scan {
            outline: Self::default(),
            pointer,
            rewrites,
            open: Vec::new(),
            roots: 0,
            from: is_file.then_some(0),
        };
        document.for_each_batch(|batch| {
            batch.events().for_each(|event| scan.take(event));
            let faults = batch.faults.drain(..).filter(|fault| *fault.rule != UNREAD_INCLUDE);
            scan.outline
                .faults
                .extend(faults.map(|fault| if fault.file.is_some() { fault } else { fault.in_file(path) }));
            scan.outline.directives.append(&mut batch.directives);
        });
        scan.copy_until(u64::MAX);
        scan.outline
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Outside the wanted element, or in an include but not in its fallback.
    Dropped,
    /// Outside the wanted element, after so many steps of the pointer.
    OnTheWay(usize),
    Kept,
    /// With the number of its segment.
    Include(usize),
    Fallback,
}

struct Open {
    role: Role,
    children: usize,
    base: Option<String>,
    /// Its `xmlns` attributes, if it is not kept but something in it may be.
    declarations: Vec<(String, String)>,
}

struct Scan<'p> {
    outline: Outline,
    pointer: &'p Pointer,
    /// Whether the text is made from the events, and not copied.
    rewrites: bool,
    open: Vec<Open>,
    roots: usize,
    /// Where the stretch that is being copied starts.
    from: Option<u64>,
}

impl Scan<'_> {
    fn copy_until(&mut self, end: u64) {
        if let Some(start) = self.from.take().filter(|&start| start < end && !self.rewrites) {
            self.outline.segments.push(Segment::Copy(Span::new(start, end)));
        }
    }

    fn write(&mut self, span: Span, text: impl FnOnce() -> String) {
        if self.rewrites {
            self.outline.segments.push(Segment::Text(text(), span));
        }
    }

    fn keeps_content(&self) -> bool {
        self.open
            .last()
            .map_or(matches!(self.pointer, Pointer::File), |open| matches!(open.role, Role::Kept | Role::Fallback))
    }

    fn take(&mut self, event: Event<'_>) {
        match event {
            Event::Start(tag) => self.start(tag),
            Event::Text(text) if self.keeps_content() => self.write(text.value().span(), || escape_text(text.as_str())),
            Event::Text(_) => {}
            Event::End(tag) => {
                let role = self.open.pop().map_or(Role::Dropped, |open| open.role);
                if role == Role::Kept {
                    self.write(tag.span(), || format!("</{}>", tag.qname().written()));
                }
                match role {
                    Role::Kept if !self.keeps_content() => self.copy_until(tag.span().end),
                    Role::Fallback => self.copy_until(tag.span().start),
                    Role::Include(number) => {
                        let following = self.outline.segments.len() - number - 1;
                        if let Segment::Include(include) = &mut self.outline.segments[number] {
                            include.fallback = include.fallback.and(Some(following));
                        }
                        self.from = self.keeps_content().then_some(tag.span().end);
                    }
                    _ => {}
                }
            }
        }
    }

    fn start(&mut self, tag: StartTag<'_>) {
        let siblings = self.open.last_mut().map_or(&mut self.roots, |parent| &mut parent.children);
        *siblings += 1;
        let (number, is_inside) = (*siblings, self.keeps_content());
        let base = tag.attribute(XML_NAMESPACE, "base").map(|base| self.resolve(base.as_str()));
        let mut role = match self.open.last().map(|parent| parent.role) {
            _ if is_inside => Role::Kept,
            Some(Role::Include(number)) if tag.qname().is(XINCLUDE, "fallback") => {
                if let Segment::Include(include) = &mut self.outline.segments[number] {
                    include.fallback = Some(0);
                }
                self.from = Some(tag.span().end);
                Role::Fallback
            }
            _ if self.outline.segments.is_empty() => self.follow_pointer(tag, number),
            _ => Role::Dropped,
        };
        let declared = tag.declarations().filter(|_| role != Role::Kept);
        let declarations = declared.map(|own| (own.qname().written().to_owned(), own.as_str().to_owned())).collect();
        self.open.push(Open { role, children: 0, base, declarations });
        if role == Role::Kept && tag.qname().is_include() {
            self.copy_until(tag.span().start);
            role = Role::Include(self.outline.segments.len());
            let include = self.include(tag);
            self.outline.segments.push(Segment::Include(Box::new(include)));
            self.open.last_mut().expect("it was just pushed").role = role;
        } else if role == Role::Kept {
            self.keep(tag, is_inside);
        }
    }

    fn follow_pointer(&self, tag: StartTag<'_>, number: usize) -> Role {
        let Pointer::Element(id, numbers) = self.pointer else { return Role::Dropped };
        let own_id = || tag.attribute(XML_NAMESPACE, "id").or_else(|| tag.attribute("", "id")).map(Attribute::as_str);
        let steps = match self.open.last().map(|parent| parent.role) {
            _ if id.is_some() && own_id() == id.as_deref() => 0,
            None if id.is_none() && numbers[0] == number => 1,
            Some(Role::OnTheWay(steps)) if numbers[steps] == number => steps + 1,
            _ => return Role::Dropped,
        };
        if steps == numbers.len() { Role::Kept } else { Role::OnTheWay(steps) }
    }

    fn keep(&mut self, tag: StartTag<'_>, is_inside: bool) {
        let inherited = if is_inside { String::new() } else { self.inherited_declarations(tag) };
        let name_end = tag.name_span().end;
        if self.rewrites {
            self.write(Span::new(tag.span().start, name_end), || format!("<{}", tag.qname().written()));
            self.write(Span::at(name_end, 0), || inherited);
            for attribute in tag.declarations().chain(tag.attributes()) {
                self.write(Span::at(attribute.span().start, 0), || " ".to_owned());
                self.write(attribute.span(), || {
                    format!("{}=\"{}\"", attribute.qname().written(), escape_markup(attribute.as_str()))
                });
            }
            self.write(Span::new(tag.span().end.saturating_sub(1), tag.span().end), || ">".to_owned());
        } else if !is_inside {
            let head =
                [Segment::Copy(Span::new(tag.span().start, name_end)), Segment::Text(inherited, Span::at(name_end, 0))];
            self.outline.segments.extend(head);
            self.from = Some(name_end);
        }
    }

    /// What an element must declare to keep its namespaces in another file.
    fn inherited_declarations(&self, tag: StartTag<'_>) -> String {
        let mut known: Vec<_> = tag.declarations().map(|own| own.qname().written()).collect();
        let outer = self
            .open
            .iter()
            .rev()
            .flat_map(|open| &open.declarations)
            .map(|(name, value)| (name.as_str(), value.as_str()));
        let mut text = String::new();
        for (name, namespace) in outer.chain([("xmlns", "")]) {
            if !known.contains(&name) {
                known.push(name);
                _ = write!(text, " {name}=\"{}\"", escape_markup(namespace));
            }
        }
        text
    }

    fn include(&self, tag: StartTag<'_>) -> Include {
        let value = |name| tag.attribute("", name).map(|attribute| attribute.as_str().to_owned());
        let href = tag.attribute("", "href").filter(|href| !href.as_str().is_empty());
        Include {
            span: href.map_or(tag.name_span(), |href| href.value().span()),
            address: href.map(|href| self.resolve(href.as_str())).unwrap_or_default(),
            parse: value("parse"),
            encoding: value("encoding"),
            pointer: value("xpointer"),
            fallback: None,
        }
    }

    /// An address as the `xml:base` of the open elements makes it.
    fn resolve(&self, address: &str) -> String {
        let is_relative = local_part(address) == Some(address) && !address.starts_with('/');
        let base =
            self.open.iter().rev().find_map(|open| open.base.as_deref()).filter(|_| is_relative).unwrap_or_default();
        [&base[..base.rfind('/').map_or(0, |slash| slash + 1)], address].concat()
    }
}

pub(super) fn escape_text(text: &str) -> String {
    quick_xml::escape::partial_escape(text).into_owned()
}
