//! The names of a view's attributes. A layer may be called anything and may have several values on one node, but an
//! attribute needs an XML name that no other attribute of its element has.

use crate::annotation::Graph;
use crate::xml::chars::{is_name_char, is_name_start};
use crate::xml::{Id, IdTable};

const FIXED: [&str; 6] = ["layer", "name", "id", "start", "end", "label"];
pub(super) const LAYER: Id = Id(0);
pub(super) const NAME: Id = Id(1);
pub(super) const ID: Id = Id(2);
pub(super) const START: Id = Id(3);
pub(super) const END: Id = Id(4);
pub(super) const LABEL: Id = Id(5);

#[derive(Clone, Copy, Default)]
struct LastUse {
    /// The number of the element, from 1.
    element: usize,
    /// How often that element has asked for the name.
    times: usize,
}

pub(super) struct AttributeNames {
    names: IdTable<LastUse>,
    /// By the number of the layer.
    of_layers: Vec<Id>,
    element: usize,
}

impl AttributeNames {
    pub fn new(graph: &Graph) -> Self {
        let mut names = Self { names: IdTable::default(), of_layers: Vec::new(), element: 0 };
        FIXED.iter().for_each(|name| _ = names.number(name));
        let layers = std::iter::once("").chain(graph.layer_names());
        names.of_layers = layers.map(|layer| names.number(&attribute_name(layer))).collect();
        names
    }

    pub fn of_layer(&self, layer: Id) -> Id {
        self.of_layers[layer.index()]
    }

    pub fn start_element(&mut self) {
        self.element += 1;
    }

    /// The name itself, or if the element has it already, the first free one of `NAME.2`, `NAME.3` and so on.
    pub fn take(&mut self, wanted: Id) -> &str {
        let mut name = wanted;
        while self.names.value(name).element == self.element {
            self.names.value_mut(wanted).times += 1;
            name = self.number(&format!("{}.{}", self.names.key(wanted), self.names.value(wanted).times));
        }
        *self.names.value_mut(name) = LastUse { element: self.element, times: 1 };
        self.names.key(name)
    }

    fn number(&mut self, name: &str) -> Id {
        self.names.insert(name, LastUse::default()).unwrap_or_else(|known| known)
    }
}

/// The attribute that shows a layer: its name, with `_` for each character that XML does not allow there.
pub(crate) fn attribute_name(layer: &str) -> String {
    let name: String = layer.chars().map(|c| if is_name_char(c) && c != ':' { c } else { '_' }).collect();
    if name.starts_with(is_name_start) && name != "xmlns" { name } else { format!("_{name}") }
}
