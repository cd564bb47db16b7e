//! The view: one document's annotation in the shape of XML, the same for all formats.
//!
//! `document` holds `meta`, then sentences and the words outside them in the order of the text, then spans, links and
//! tiers. A sentence holds its words, spans and links in the same way, and a tier its intervals.

mod names;
mod print;

use names::AttributeNames;
pub(crate) use names::attribute_name;
pub(crate) use print::Printer;

use crate::annotation::{Graph, Groups, Kind, Node, Place, Placed};

/// Is shown a view, in document order. What has no place stands for a whole folder.
pub(crate) trait Visitor {
    /// `node` is `None` for `document` and `meta`.
    fn start(&mut self, name: &'static str, node: Option<Node>, place: Option<Place<'_>>);
    /// Follows the start of its element. Its name is an XML name without a colon, and is the element's only such.
    fn attribute(&mut self, name: &str, value: &str, place: Option<Place<'_>>);
    fn text(&mut self, text: &str, place: Place<'_>);
    fn end(&mut self);
}

/// Shows `visitor` the view of `graph`.
pub(crate) fn walk(graph: &Graph, visitor: &mut impl Visitor) {
    let place = graph.document_place();
    visitor.start("document", None, place);
    visitor.attribute("format", graph.format, place);
    if let Some(id) = graph.document_id() {
        visitor.attribute("id", id.text, Some(id.place));
    }
    visitor.attribute("path", &graph.path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"), place);
    for (name, value) in graph.metadata() {
        visitor.start("meta", None, Some(value.place));
        visitor.attribute("name", name, Some(value.place));
        show_text(Some(value), visitor);
        visitor.end();
    }
    let (children, mut names) = (children(graph), AttributeNames::new(graph));
    let mut open = vec![children.of(graph.len()).iter()];
    while let Some(rest) = open.last_mut() {
        if let Some(&node) = rest.next() {
            start_node(graph, node, &mut names, visitor);
            open.push(children.of(node.index()).iter());
        } else {
            open.pop();
            visitor.end();
        }
    }
}

/// The children of each node, and then those of the document.
fn children(graph: &Graph) -> Groups<Node> {
    // A sentence stands where its first word does, since a stand-off format may tell all sentences before any word.
    let mut positions: Vec<Node> = graph.nodes().collect();
    for node in graph.nodes_of(Kind::Sentence).rev() {
        let first = graph.parts(node).iter().map(|part| positions[part.index()]).min();
        positions[node.index()] = first.unwrap_or(node);
    }
    let mut text: Vec<Node> =
        graph.nodes().filter(|&node| matches!(graph.kind(node), Kind::Sentence | Kind::Word)).collect();
    text.sort_by_key(|node| positions[node.index()]);
    let others = [Kind::Span, Kind::Link, Kind::Tier, Kind::Interval].into_iter().flat_map(|kind| graph.nodes_of(kind));
    let parent = |node| graph.within(node).map_or(graph.len(), Node::index);
    Groups::new(graph.len() + 1, text.iter().copied().chain(others).map(|node| (parent(node), node)))
}

fn start_node(graph: &Graph, node: Node, names: &mut AttributeNames, visitor: &mut impl Visitor) {
    let layer_attribute = match graph.kind(node) {
        Kind::Span | Kind::Link => Some(names::LAYER),
        Kind::Tier => Some(names::NAME),
        Kind::Sentence | Kind::Word | Kind::Interval => None,
    };
    let place = Some(graph.place(node));
    visitor.start(graph.kind(node).name(), Some(node), place);
    names.start_element();
    if let Some(name) = layer_attribute {
        visitor.attribute(names.take(name), graph.layer(node), place);
    }
    if let Some(id) = graph.id(node) {
        visitor.attribute(names.take(names::ID), id.text, Some(id.place));
    }
    if let Some(time) = graph.time(node) {
        visitor.attribute(names.take(names::START), &time.start.to_string(), Some(time.start_place));
        visitor.attribute(names.take(names::END), &time.end.to_string(), Some(time.end_place));
    }
    for label in graph.labels(node) {
        let name = if label.layer == graph.layer_number(node) { names::LABEL } else { names.of_layer(label.layer) };
        visitor.attribute(names.take(name), label.value.text, Some(label.value.place));
    }
    show_text(graph.text(node), visitor);
}

fn show_text(text: Option<Placed<'_>>, visitor: &mut impl Visitor) {
    if let Some(text) = text.filter(|text| !text.text.is_empty()) {
        visitor.text(text.text, text.place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::annotation::Sample;

    #[test]
    fn shows_every_value_under_a_name_of_its_own() {
        let mut sample = Sample::new();
        let outside = sample.word("<Hi>", None);
        let (_, words) = sample.sentence("New York");
        for (layer, value) in [("pos", "N"), ("pos", "A"), ("pos.2", "x"), ("my tag", "\"\n"), ("1st", "\u{202E}")] {
            sample.label(words[0], layer, value);
        }
        sample.link("dependency", &[words[1]], &[words[0]]);
        let entity = sample.span("entity", &words);
        sample.label(entity, "entity", "LOC");
        sample.label(entity, "layer", "outer");
        sample.span("entity", &[outside]);
        sample.tier("Words", &[(0.1, 2.0)]);
        let mut out = Vec::new();
        let mut printer = Printer::new(&mut out, 0);
        walk(&sample.finish(), &mut printer);
        printer.finish().unwrap();
        let expected = r#"<document format="folia" path="sample.xml">
  <word>&lt;Hi&gt;</word>
  <sentence>
    <word pos="N" pos.2="A" pos.2.2="x" my_tag="&quot;&#xA;" _1st="&#x202E;">New</word>
    <word>York</word>
    <span layer="entity" label="LOC" layer.2="outer"/>
    <link layer="dependency"/>
  </sentence>
  <span layer="entity"/>
  <tier name="Words">
    <interval start="0.1" end="2"/>
  </tier>
</document>
"#;
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    }
}
