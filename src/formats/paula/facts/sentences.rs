//! PAULA has no sentences, but a project can name the layer that marks them.

use hashbrown::{HashMap, HashSet};

use crate::formats::paula::model::{Field, Folder, Follower, Item, Kind, NodeKind, Record, Role};

pub(super) struct Sentence<'a> {
    pub record: &'a Record,
    /// Its mark, or its topmost struct.
    pub item: &'a Item,
    /// The numbers of its tokens. A token that several sentences cover belongs to the first.
    pub tokens: Vec<u32>,
}

/// The sentences that `name` marks: it is the type of their list, or of a feat on them.
pub(super) fn find<'a>(folder: &Folder<'_>, records: &'a [Record], name: &str) -> Vec<Sentence<'a>> {
    let mut follower = Follower::new(folder);
    let annotated = annotated_with(folder, records, name);
    let (mut children, mut marked) = (HashMap::<u32, Vec<u32>>::new(), Vec::new());
    for record in records {
        let layer = &folder.layers[record.file];
        let is_named = layer.is_called(name);
        for (item, edges) in record.groups().filter(|(item, _)| matches!(item.kind, NodeKind::Span | NodeKind::Struct))
        {
            let Some(number) = item.node.map(|node| layer.first_node + node) else { continue };
            let own = children.entry(number).or_default();
            own.extend(follower.parts(record, item).iter().map(|found| found.number));
            for edge in edges.iter().filter(|edge| super::is_primary(record, edge)) {
                own.extend(follower.nodes(record, edge, Field::Href, Role::Edge).iter().map(|found| found.number));
            }
            if is_named || annotated.contains(&number) {
                marked.push((number, record, item));
            }
        }
    }
    let inner: HashSet<u32> = marked.iter().flat_map(|(number, ..)| &children[number]).copied().collect();
    let mut is_seen = vec![false; folder.node_count() as usize];
    let sentence = |(number, record, item)| {
        let (mut open, mut tokens): (Vec<u32>, _) = (vec![number], Vec::new());
        while let Some(next) = open.pop() {
            match children.get(&next) {
                _ if std::mem::replace(&mut is_seen[next as usize], true) => {}
                Some(below) => open.extend(below.iter().rev()),
                None => tokens.push(next),
            }
        }
        Sentence { record, item, tokens }
    };
    marked.into_iter().filter(|(number, ..)| !inner.contains(number)).map(sentence).collect()
}

/// The spans and structs that have a feat called `name`, unless that is the name of a list of them.
fn annotated_with(folder: &Folder<'_>, records: &[Record], name: &str) -> HashSet<u32> {
    let (mut follower, mut annotated) = (Follower::new(folder), HashSet::new());
    if folder.layers.iter().any(|layer| matches!(layer.kind, Kind::Spans | Kind::Structs) && layer.is_called(name)) {
        return annotated;
    }
    for record in records {
        let layer = &folder.layers[record.file];
        let is_named = layer.kind == Kind::Feats && layer.is_called(name);
        let has_name = |feat: &Item| record.get(feat, Field::Name).is_some_and(|own| layer.answers_to(own.text, name));
        for (item, _) in record.groups().filter(|(_, feats)| is_named || feats.iter().any(has_name)) {
            annotated.extend(follower.nodes(record, item, Field::Href, Role::Feat).iter().map(|found| found.number));
        }
    }
    annotated
}
