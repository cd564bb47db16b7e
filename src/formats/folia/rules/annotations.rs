//! Which annotations are held to their set definition. The rules on classes and features are in `sets`.

use super::usage::Usage;
use crate::annotation::Spanned;
use crate::formats::Job;
use crate::formats::folia::model::declarations::Declared;
use crate::formats::folia::model::frame::Frame;
use crate::formats::folia::model::inventory::{Element, Family};
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::sets::SetHandle;

/// Starts on an element that belongs to `declared`.
#[inline(always)]
pub(crate) fn open(usage: &mut Usage, tag: &Tag<'_>, declared: Declared, frame: &mut Frame, job: &mut Job<'_>) {
    let is_checked = match tag.element {
        Element::TextContent | Element::PhonContent => tag.get(Key::Class).is_some_and(|it| it.as_str() != "current"),
        Element::String => false,
        element => element.family() != Family::Layer,
    };
    let set = if is_checked { usage.set_of(declared) } else { SetHandle::NONE };
    if !set.needs_definition() {
        usage.sets.pass_over(set, tag.has(Key::Class));
        return;
    }
    let name = Spanned { text: tag.element.tag(), span: frame.name };
    usage.sets.open(job, set, name, tag.get(Key::Class).map(Spanned::from));
    frame.has_open_set = true;
    if tag.has(Key::Feature) {
        add_abbreviated_features(usage, tag, job);
    }
}

#[inline(never)]
fn add_abbreviated_features(usage: &mut Usage, tag: &Tag<'_>, job: &mut Job<'_>) {
    for (subset, class) in tag.abbreviated_features() {
        usage.sets.feature(job, subset, class);
    }
}

#[inline(always)]
pub(crate) fn add_feature(usage: &mut Usage, tag: &Tag<'_>, parent: &Frame, job: &mut Job<'_>) {
    if let (true, Some(subset), Some(class)) = (parent.has_open_set, tag.get(Key::Subset), tag.get(Key::Class)) {
        usage.sets.feature(job, subset.into(), class.into());
    }
}

#[inline(always)]
pub(crate) fn close(usage: &mut Usage, frame: &Frame, job: &mut Job<'_>) {
    if frame.has_open_set {
        usage.sets.close(job);
    }
}
