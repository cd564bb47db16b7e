//! The single pass over a file: it collects the ids and hands each pointer and value to whoever checks it.

use super::model::{
    AnnoSet, Claim, Element, Folder, Gathered, Kind, Links, NodeKind, Origin, Record, Role, Values, Version, place_of,
};
use super::rules::ids::{self, Duplicate};
use super::rules::media::Media;
use super::rules::repeats::Watch;
use super::rules::tagsets::FeatValues;
use super::rules::versions;
use crate::annotation::Spanned;
use crate::formats::{Job, Rules};
use crate::schema::Fit;
use crate::xml::{EndTag, Id, NameMap, StartTag, Text, Value};

pub(super) struct Reading<'a, 'r> {
    folder: &'a mut Folder<'r>,
    gathered: &'a mut Gathered,
    file: usize,
    kind: Kind,
    elements: NameMap<Element>,
    attributes: NameMap<u8>,
    depth: usize,
    in_list: bool,
    /// Whether the end tag of the list has been read, with no element after it.
    is_list_closed: bool,
    items: usize,
    /// The open item of the list, and its number if it is a struct.
    item: Element,
    owner: Option<u32>,
    edge_type: Option<Id>,
    has_target: bool,
    values_may_point: bool,
    duplicates: Vec<Duplicate>,
    watch: Watch,
    media: Media,
    feat_values: FeatValues<'r>,
    anno_set: Option<AnnoSet>,
    /// The elements so far, if a sink listens.
    record: Option<Record>,
}

impl<'a, 'r> Reading<'a, 'r> {
    pub fn new(folder: &'a mut Folder<'r>, gathered: &'a mut Gathered, file: usize, job: &mut Job<'r>) -> Self {
        folder.layers[file].first_node = folder.node_count();
        folder.read.push(file);
        let layer = &mut folder.layers[file];
        layer.text.keeps_all = job.facts().is_some();
        if let Some(Spanned { text, span }) = &layer.head.paula_id {
            _ = layer.nodes.insert(text.trim_ascii(), NodeKind::Header, *span);
        }
        Self {
            file,
            kind: layer.kind,
            elements: NameMap::default(),
            attributes: NameMap::default(),
            depth: 0,
            in_list: false,
            is_list_closed: false,
            items: 0,
            item: Element::Other,
            owner: None,
            edge_type: None,
            has_target: false,
            values_may_point: matches!(layer.head.version, Some(Version::V0_9 | Version::V1_1)),
            duplicates: Vec::new(),
            watch: Watch::default(),
            media: Media::default(),
            feat_values: FeatValues::new(layer, job),
            anno_set: (layer.kind == Kind::AnnoSet).then(|| AnnoSet::new(file)),
            record: job.facts().map(|_| Record::new(file)),
            folder,
            gathered,
        }
    }

    pub fn finish(self, is_whole: bool, job: &mut Job<'_>) -> Option<Record> {
        let layer = &mut self.folder.layers[self.file];
        // A file that breaks off after its list has lost nothing.
        (layer.is_whole, layer.items) = (is_whole || self.is_list_closed, self.items);
        layer.needs_second_look = self.watch.has_noticed;
        ids::check(layer, &self.duplicates, job);
        self.gathered.anno_sets.extend(self.anno_set);
        self.record
    }

    #[inline]
    fn origin(&self, role: Role) -> Origin {
        Origin { file: self.file as u32, role, owner: self.owner, strand: 0 }
    }

    /// Gives the element its node, and returns the number of that in the file.
    #[inline]
    fn define(&mut self, id: Option<Value<'_>>, kind: NodeKind, is_sound: bool) -> Option<u32> {
        let layer = &mut self.folder.layers[self.file];
        let Some(id) = id else {
            if !is_sound && kind != NodeKind::Feat {
                layer.nameless.push(layer.nodes.len());
            }
            return None;
        };
        let inserted = layer.nodes.insert(id.as_str().trim_ascii(), kind, id.span());
        // A second list has been refused as a whole.
        if let Err(earlier) = inserted
            && (self.in_list || self.items == 0)
        {
            self.duplicates.push(Duplicate { span: id.span(), earlier, nodes: layer.nodes.len() });
        }
        inserted.ok()
    }

    #[inline]
    fn number(&self, node: Option<u32>) -> Option<u32> {
        node.map(|node| self.folder.layers[self.file].first_node + node)
    }

    #[inline]
    fn token(&mut self, node: Option<u32>, href: Value<'_>) {
        let extent = Links::characters(self.folder, self.file, href.as_str());
        match (extent, node) {
            (Some(extent), Some(node)) => {
                let extents = &mut self.folder.layers[self.file].extents;
                extents.resize(node as usize, (0, 0));
                extents.push(extent);
            }
            (Some(_), None) => {}
            (None, _) => self.gathered.links.defer(self.origin(Role::Token), href),
        }
    }

    #[inline]
    fn span(&mut self, node: Option<u32>, href: Value<'_>, has_type: bool) {
        // The DTD has refused any type but `virtual`.
        if has_type {
            self.gathered.links.defer(Origin { owner: self.number(node), ..self.origin(Role::VirtualSpan) }, href);
        } else if !self.gathered.links.tokens(self.folder, self.file, href.as_str()) {
            self.gathered.links.defer(self.origin(Role::Span), href);
        }
    }

    #[inline]
    fn edge(&mut self, href: Value<'_>, edge_type: Option<Value<'_>>) {
        let strand = edge_type.map_or(u32::MAX, |written| {
            let types = &mut self.gathered.edge_types;
            let same = self.edge_type.filter(|&last| types.key(last) == written.as_str());
            let id = same
                .unwrap_or_else(|| types.insert(written.as_str(), (self.file, written.span())).unwrap_or_else(|id| id));
            self.edge_type.insert(id).0
        });
        let origin = Origin { strand, ..self.origin(Role::Edge) };
        match self.gathered.links.node(self.folder, self.file, Role::Edge, href.as_str()) {
            Some(child) => origin.connect(self.folder, self.owner, child, href.span()),
            None => self.gathered.links.defer(origin, href),
        }
    }

    #[inline]
    fn relation(&mut self, source: Option<Value<'_>>, target: Option<Value<'_>>) {
        let (start, end) = (self.origin(Role::Source), self.origin(Role::Target));
        let links = &mut self.gathered.links;
        if let (Some(source), Some(target)) = (source, target)
            && let Some(from) = links.node(self.folder, self.file, Role::Source, source.as_str())
            && let Some(to) = links.node(self.folder, self.file, Role::Target, target.as_str())
        {
            return end.connect(self.folder, Some(from.number), to, target.span());
        }
        // An owner tells the target that the pointer before it is its source.
        source.into_iter().for_each(|source| links.defer(start, source));
        target.into_iter().for_each(|target| links.defer(Origin { owner: source.map(|_| 0), ..end }, target));
    }

    #[inline]
    fn annotated(&mut self, href: Option<Value<'_>>) {
        let Some(href) = href else { return };
        match self.gathered.links.node(self.folder, self.file, Role::Feat, href.as_str()) {
            Some(found) => self.watch.node(found.number),
            None => self.gathered.links.defer(self.origin(Role::Feat), href),
        }
    }

    #[inline]
    fn feat(&mut self, &[_, href, target, value, ..]: &Values<'_>, job: &mut Job<'_>) {
        if let Some(target) = target {
            if !std::mem::replace(&mut self.has_target, true) {
                versions::check_feat_target(&self.folder.layers[self.file], target.span(), job);
            }
            self.relation(href, Some(target));
        } else {
            self.annotated(href);
        }
        let Some(value) = value else { return };
        self.feat_values.check(value, job);
        // File names have a full stop, and so have few labels; pointers start with `#` or with a file name.
        if value.as_bytes().iter().any(|byte| matches!(byte, b'.' | b'#')) {
            self.media.check(self.folder.layers[self.file].type_name(), value, job);
            if self.values_may_point && target.is_none() && value.as_bytes().contains(&b'#') {
                self.gathered.links.defer(self.origin(Role::Value), value);
            }
        }
    }

    #[inline]
    fn named_feat(&mut self, name: Value<'_>, value: Value<'_>, job: &mut Job<'_>) {
        let layer = &self.folder.layers[self.file];
        self.watch.name(name.as_bytes());
        self.feat_values.check_named(layer, name.as_str(), value, &mut self.gathered.feat_names, job);
        if value.as_bytes().contains(&b'.') {
            self.media.check(name.as_str(), value, job);
        }
    }

    fn claim(&mut self, href: Option<Value<'_>>, value: Option<Value<'_>>) {
        let claims = &mut self.gathered.claims;
        let origin =
            Origin { file: self.file as u32, role: Role::AnnoFeat, owner: Some(claims.len() as u32), strand: 0 };
        let value = value.map(Spanned::from);
        claims.push(Claim { file: self.file, value, entry: None });
        href.into_iter().for_each(|href| self.gathered.links.defer(origin, href));
    }
}

impl Rules for Reading<'_, '_> {
    #[inline]
    fn start(&mut self, tag: StartTag<'_>, fit: Fit, job: &mut Job<'_>) {
        self.depth += 1;
        if self.depth <= 2 {
            self.is_list_closed = false;
            self.in_list = self.depth == 2 && tag.name_span() == self.folder.layers[self.file].head.list_span;
            return;
        }
        let mut values: Values<'_> = Default::default();
        for attribute in tag.attributes() {
            let place = self.attributes.get(attribute.name(), || place_of(attribute.qname().written()) as u8);
            values[usize::from(place)] = Some(attribute.value());
        }
        let [id, href, target, value, written_type, name, _] = values;
        let element = self.elements.get(tag.name(), || Element::named(tag.qname().local()));
        if self.depth == 3 {
            (self.item, self.owner) = (element, None);
            self.items += usize::from(self.in_list);
        }
        let inner = match self.depth {
            3 if self.in_list => None,
            4 if self.in_list => Some(element),
            _ => Some(Element::Other),
        };
        let node_kind = NodeKind::of(self.kind, self.item, inner);
        let node = self.define(id, node_kind, fit.content && !tag.is_faulty());
        if let Some(record) = &mut self.record {
            record.push(node_kind, node, inner.is_some(), tag.name_span(), &values);
        }
        if let (NodeKind::Token | NodeKind::Span, Some(written)) = (node_kind, written_type) {
            versions::check_mark_type(&self.folder.layers[self.file], written, job);
        }
        match (node_kind, href) {
            (NodeKind::Token, Some(href)) => self.token(node, href),
            (NodeKind::Span, Some(href)) => self.span(node, href, written_type.is_some()),
            (NodeKind::Struct, _) => self.owner = self.number(node),
            (NodeKind::Edge, Some(href)) => self.edge(href, written_type),
            (NodeKind::Relation, _) => self.relation(href, target),
            (NodeKind::Feat, _) => match (self.kind, name.zip(value)) {
                (Kind::Feats, _) => self.feat(&values, job),
                (Kind::AnnoFeat, _) => self.claim(href, value),
                _ if inner.is_none() => self.annotated(href),
                (_, Some((name, value))) => self.named_feat(name, value, job),
                _ => {}
            },
            _ => {
                let number = self.number(node);
                if let Some(anno_set) = self.anno_set.as_mut().filter(|_| self.in_list) {
                    anno_set.start(tag, node_kind, number, href);
                }
            }
        }
    }

    #[inline]
    fn text(&mut self, text: Text<'_>, _job: &mut Job<'_>) {
        match self.kind {
            Kind::Text if self.in_list => {
                let primary = &mut self.folder.layers[self.file].text;
                primary.is_uncertain |= text.is_faulty();
                primary.push(text.value());
            }
            Kind::AnnoSet => self.anno_set.iter_mut().for_each(|anno_set| anno_set.text(text)),
            _ => {}
        }
    }

    #[inline]
    fn end(&mut self, tag: EndTag<'_>, _fit: Fit, _job: &mut Job<'_>) {
        match self.kind {
            Kind::Text if self.in_list => self.folder.layers[self.file].text.end = tag.span(),
            Kind::AnnoSet if self.in_list => {
                self.anno_set.iter_mut().for_each(|anno_set| anno_set.end(tag, self.depth))
            }
            _ => {}
        }
        self.depth = self.depth.saturating_sub(1);
        if self.depth < 2 && std::mem::take(&mut self.in_list) {
            self.is_list_closed = tag.span().start < tag.span().end;
        }
    }
}
