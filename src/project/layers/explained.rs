//! A pointer that leads nowhere leaves some word without its tag, its head or its span. That is not a second fault.

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::Layer;
use crate::annotation::Kind;
use crate::diagnostic::Finding;
use crate::formats::FORMATS;

/// Drops the findings of what a layer lacks, where the `known` findings have a dangling pointer for each: in the same
/// sentence, or in another file that holds the layer.
pub(super) fn drop_explained(layer: Layer<'_>, lacking: &mut Vec<Finding>, known: &[Finding]) {
    let graph = layer.graph;
    let format = FORMATS.iter().find(|format| format.name == graph.format).filter(|_| !lacking.is_empty());
    let Some(rule) = format.and_then(|format| format.dangling_pointer) else { return };
    let pointers: Vec<_> = known.iter().filter(|finding| finding.rule == rule).collect();
    if pointers.is_empty() {
        return;
    }

    let members = graph.nodes().filter(|&node| graph.layer_number(node) == layer.number).map(|node| graph.place(node));
    let labels = graph.nodes().filter_map(|node| graph.label(node, layer.number)).map(|label| label.place);
    let mut stand_off: HashSet<&Path> = members.chain(labels).map(|place| &**place.file).collect();
    graph.nodes_of(Kind::Word).for_each(|word| _ = stand_off.remove(&**graph.place(word).file));
    let in_stand_off = |pointer: &&&Finding| pointer.file.as_deref().is_some_and(|file| stand_off.contains(file));
    if lacking.len() <= pointers.iter().filter(in_stand_off).count() {
        lacking.clear();
    }

    // In the file of the words, no pointer stands between a word and its own values.
    if layer.members(Kind::Word).next().is_none() {
        let sentences = graph.nodes_of(Kind::Sentence).map(|sentence| graph.place(sentence));
        let mut starts: Vec<(&Path, u64)> = sentences.map(|place| (&**place.file, place.span.start)).collect();
        starts.sort_unstable();
        let sentence = |finding: &Finding| {
            let place = (finding.file.as_deref()?, finding.span?.start);
            let number = starts.partition_point(|start| *start <= place).checked_sub(1)?;
            (starts[number].0 == place.0).then_some(number)
        };
        let mut unexplained: HashMap<usize, isize> = HashMap::new();
        lacking.iter().filter_map(sentence).for_each(|number| *unexplained.entry(number).or_default() += 1);
        pointers.into_iter().filter_map(sentence).for_each(|number| *unexplained.entry(number).or_default() -= 1);
        lacking.retain(|finding| sentence(finding).is_none_or(|number| unexplained[&number] > 0));
    }
}
