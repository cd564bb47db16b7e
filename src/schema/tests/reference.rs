//! The matcher against the inference rules of RELAX NG 6.2, run by brute force. Above all, recovery must never let an
//! invalid document pass.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{codes, element, root};
use crate::schema::datatype::Datatype;
use crate::schema::grammar::{Attribute, Builder, Pattern, UNBOUNDED};

const NAMES: [&str; 3] = ["alpha", "beta", "gamma"];
const VALUES: [&str; 2] = ["x", "y"];

#[derive(Clone, Debug)]
enum Model {
    Empty,
    Text,
    /// Only as an element's whole content, or as an alternative to it.
    Value(usize),
    /// A name, and its one value or any.
    Attribute(usize, Option<usize>),
    Element(usize, Box<Model>),
    Choice(Box<Model>, Box<Model>),
    Group(Box<Model>, Box<Model>),
    Interleave(Box<Model>, Box<Model>),
    Repeat(Box<Model>, u32, u32),
}

#[derive(Clone, Debug)]
enum Item {
    Text(usize),
    Attribute(usize, usize),
    Element(usize, Vec<Item>),
}

fn models() -> impl Strategy<Value = Model> {
    let leaf = prop_oneof![
        1 => Just(Model::Empty),
        1 => Just(Model::Text),
        2 => (0..3_usize, proptest::option::of(0..2_usize)).prop_map(|(name, value)| Model::Attribute(name, value)),
        5 => (0..3_usize).prop_map(|name| Model::Element(name, Model::Empty.into())),
        2 => (0..3_usize, 0..2_usize).prop_map(|(name, value)| Model::Element(name, Model::Value(value).into())),
    ];
    leaf.prop_recursive(4, 16, 2, |inner| {
        let pair = (inner.clone(), inner.clone());
        let counts = proptest::sample::select(&[(0, 1), (0, UNBOUNDED), (1, UNBOUNDED), (2, 3), (2, 2), (0, 2)][..]);
        prop_oneof![
            (0..3_usize, inner.clone()).prop_map(|(name, content)| Model::Element(name, content.into())),
            inner
                .clone()
                .prop_map(|other| Model::Element(0, Model::Choice(Model::Value(0).into(), other.into()).into())),
            pair.clone().prop_map(|(a, b)| Model::Choice(a.into(), b.into())),
            pair.clone().prop_map(|(a, b)| Model::Group(a.into(), b.into())),
            pair.prop_map(|(a, b)| Model::Interleave(a.into(), b.into())),
            (inner, counts).prop_map(|(body, (min, max))| Model::Repeat(body.into(), min, max)),
        ]
    })
}

impl Model {
    /// The attribute names in it as bits, unless it breaks RELAX NG 7.1.2 or 7.3, which the tables rely on.
    fn attributes(&self) -> Option<u8> {
        match self {
            Self::Empty | Self::Text | Self::Value(_) => Some(0),
            Self::Attribute(name, _) => Some(1 << name),
            Self::Element(_, content) => content.attributes().map(|_| 0),
            Self::Choice(a, b) => Some(a.attributes()? | b.attributes()?),
            Self::Group(a, b) | Self::Interleave(a, b) => {
                let (a, b) = (a.attributes()?, b.attributes()?);
                (a & b == 0).then_some(a | b)
            }
            Self::Repeat(body, _, max) => {
                body.attributes().filter(|&names| names == 0 || *max == 1 || !body.groups_attributes())
            }
        }
    }

    fn groups_attributes(&self) -> bool {
        match self {
            Self::Group(..) | Self::Interleave(..) => self.attributes() != Some(0),
            Self::Choice(a, b) => a.groups_attributes() || b.groups_attributes(),
            Self::Repeat(body, ..) => body.groups_attributes(),
            _ => false,
        }
    }

    fn build(&self, builder: &mut Builder) -> Pattern {
        let mut both = |a: &Self, b: &Self| [a.build(builder), b.build(builder)];
        match self {
            Self::Empty => Pattern::EMPTY,
            Self::Text => Pattern::TEXT,
            Self::Value(value) => {
                let (token, text) = (Datatype::token(), VALUES[*value]);
                builder.value(&token, token.value(text, &()).unwrap(), text)
            }
            Self::Attribute(name, value) => {
                let value = value.map_or(Self::Text, Self::Value).build(builder);
                let name = builder.name("", NAMES[*name]);
                builder.attribute(Attribute::new(name, value))
            }
            Self::Element(name, content) => {
                let content = content.build(builder);
                element(builder, NAMES[*name], content)
            }
            Self::Choice(a, b) | Self::Group(a, b) | Self::Interleave(a, b) => {
                let members = both(a, b);
                match self {
                    Self::Choice(..) => builder.choice(members),
                    Self::Group(..) => builder.group(members),
                    _ => builder.interleave(members),
                }
            }
            Self::Repeat(body, min, max) => {
                let body = body.build(builder);
                builder.repeat(body, *min, *max)
            }
        }
    }

    fn matches(&self, items: &[&Item]) -> bool {
        match (self, items) {
            (Self::Empty, _) => items.is_empty(),
            (Self::Text, _) => items.iter().all(|item| matches!(item, Item::Text(_))),
            (Self::Attribute(name, value), [Item::Attribute(found, text)]) => {
                name == found && value.is_none_or(|v| v == *text)
            }
            (Self::Element(name, content), [Item::Element(found, inner)]) => {
                name == found && content.matches(&Vec::from_iter(inner))
            }
            (Self::Value(value), [Item::Text(text)]) => value == text,
            (Self::Attribute(..) | Self::Element(..) | Self::Value(_), _) => false,
            (Self::Choice(a, b), _) => a.matches(items) || b.matches(items),
            (Self::Group(a, b), _) => splits(items, true).any(|(left, right)| a.matches(&left) && b.matches(&right)),
            (Self::Interleave(a, b), _) => {
                splits(items, false).any(|(left, right)| a.matches(&left) && b.matches(&right))
            }
            (Self::Repeat(body, min, max), _) => body.repeats(items, *min, *max),
        }
    }

    fn repeats(&self, items: &[&Item], min: u32, max: u32) -> bool {
        if items.is_empty() {
            return min == 0 || self.matches(&[]);
        }
        let goes_on = |rest: &[&Item]| self.repeats(rest, min.saturating_sub(1), max - 1);
        max > 0 && splits(items, true).any(|(left, right)| !left.is_empty() && self.matches(&left) && goes_on(&right))
    }

    /// Content that the model matches or, where the dice say so, nearly matches.
    fn sample(&self, dice: &mut impl FnMut(usize) -> usize, out: &mut Vec<Item>) {
        match self {
            _ if dice(14) == 0 => {}
            Self::Empty => out.extend((dice(8) == 0).then(|| Item::Element(dice(3), Vec::new()))),
            Self::Value(value) if dice(5) > 0 => out.push(Item::Text(*value)),
            Self::Text | Self::Value(_) => out.push(Item::Text(dice(2))),
            Self::Attribute(name, value) => {
                out.push(Item::Attribute(*name, value.filter(|_| dice(5) > 0).unwrap_or(1)))
            }
            Self::Element(name, content) => out.push(Item::Element(*name, content.document(dice))),
            Self::Choice(a, b) if dice(8) > 0 => [a, b][dice(2)].sample(dice, out),
            Self::Choice(a, b) | Self::Group(a, b) | Self::Interleave(a, b) => {
                (if dice(4) == 0 { [b, a] } else { [a, b] }).iter().for_each(|part| part.sample(dice, out));
            }
            Self::Repeat(body, ..) => (0..dice(5)).for_each(|_| body.sample(dice, out)),
        }
    }

    /// A sample as XML can have it: attributes first and once each, and no two texts in a row.
    fn document(&self, dice: &mut impl FnMut(usize) -> usize) -> Vec<Item> {
        let mut items = Vec::new();
        self.sample(dice, &mut items);
        items.truncate(6);
        if !items.is_empty() && dice(4) == 0 {
            let (one, other) = (dice(items.len()), dice(items.len()));
            items.swap(one, other);
        }
        items.sort_by_key(|item| if let Item::Attribute(name, _) = item { *name } else { NAMES.len() });
        items.dedup_by(|a, b| match (a, b) {
            (Item::Attribute(a, _), Item::Attribute(b, _)) => a == b,
            (a, b) => matches!((a, b), (Item::Text(_), Item::Text(_))),
        });
        items
    }
}

/// Every way to deal `items` out to two patterns. If `in_order`, the first gets its children before the second.
fn splits<'a>(items: &[&'a Item], in_order: bool) -> impl Iterator<Item = (Vec<&'a Item>, Vec<&'a Item>)> {
    let children = (0..items.len()).filter(|&at| !matches!(items[at], Item::Attribute(..)));
    let is_ordered = move |mask: &usize| !in_order || children.clone().map(|at| mask >> at & 1).is_sorted();
    let side = |mask: usize, side| (0..items.len()).filter(|at| mask >> at & 1 == side).map(|at| items[at]).collect();
    (0..1_usize << items.len()).filter(is_ordered).map(move |mask| (side(mask, 0), side(mask, 1)))
}

fn write(name: &str, items: &[Item]) -> String {
    let (mut attributes, mut content) = (String::new(), String::new());
    for item in items {
        match item {
            Item::Text(value) => content += VALUES[*value],
            Item::Attribute(name, value) => attributes += &format!(" {}='{}'", NAMES[*name], VALUES[*value]),
            Item::Element(name, inner) => content += &format!("\n{}", write(NAMES[*name], inner)),
        }
    }
    format!("<{name}{attributes}>{content}</{name}>")
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn agrees_with_the_inference_rules(
        model in models().prop_filter("breaks section 7", |model| model.attributes().is_some()),
        throws in vec(any::<u16>(), 400),
    ) {
        let schema = root(|builder| model.build(builder));
        let mut throws = throws.iter().cycle();
        let mut dice = |sides: usize| throws.next().map_or(0, |&throw| usize::from(throw) % sides);
        for _ in 0..12 {
            let items = model.document(&mut dice);
            let (text, is_valid) = (write("r", &items), model.matches(&Vec::from_iter(&items)));
            let found = codes(&schema, &text);
            prop_assert_eq!(found.is_empty(), is_valid, "{} gave {:?}", text, found);
        }
    }
}
