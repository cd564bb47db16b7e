//! Attribute values that depend on the version or on each other: times and links.

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::{Element, Family};
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::time::parse_time;
use crate::xml::Value;

rules! {
    /// `begintime`, `endtime` or `srcoffset` is not a time in a recording.
    ///
    /// The form is hours, minutes, seconds and a fraction: `00:01:05.250`, not `65.25`. A time that foliapy can read
    /// though it is not in this form, such as `00:75:00`, gets a warning.
    INVALID_TIME = "folia::invalid-time", Error;

    /// An element ends before it begins.
    ///
    /// In `begintime="00:00:09.000" endtime="00:00:04.000"` the times are swapped, or one is mistyped.
    TIME_ORDER = "folia::time-order", Warning;

    /// A link lacks `xlink:href` or `xlink:type`, or has an unknown type.
    ///
    /// The two go together: `<t-str xlink:href="https://example.org" xlink:type="simple">`. A type other than `simple`
    /// or `locator` gets a warning, since only folialint refuses it.
    INVALID_LINK = "folia::invalid-link", Error;

    /// Text markup has both `xml:id` and `id`.
    ///
    /// `xml:id` names the markup itself, and `id` makes it a copy of another element (FoLiA 0.10.1, section 2.10.12).
    /// folialint refuses `<t-str xml:id="a" id="b">`. Keep one of the two.
    MARKUP_ID = "folia::markup-id", Warning;
}

/// The attributes that give [`check`] something to do.
pub(crate) const KEYS: u32 =
    Key::mask(&[Key::BeginTime, Key::EndTime, Key::SourceOffset, Key::LinkAddress, Key::LinkType]);

pub(crate) fn check(tag: &Tag<'_>, job: &mut Job<'_>) {
    let [begin, end, _] = [Key::BeginTime, Key::EndTime, Key::SourceOffset].map(|key| time(tag.get(key)?, job));
    if let (Some((begin, begin_value)), Some((end, end_value))) = (begin, end)
        && end < begin
    {
        job.report(
            Finding::new(&TIME_ORDER, end_value.span(), format!("{} ends before it begins", tag.quoted()))
                .label("the end")
                .related(begin_value.span(), "the beginning")
                .help("swap the times, or correct the one that is wrong"),
        );
    }
    let takes_link = tag.element.family() == Family::Markup
        || matches!(tag.element, Element::TextContent | Element::Linebreak | Element::Reference | Element::Relation);
    if !takes_link {
        return;
    }
    match (tag.attribute(Key::LinkAddress), tag.attribute(Key::LinkType)) {
        (Some(address), None) if !tag.misspells("xlink:type") => job.report(
            Finding::new(&INVALID_LINK, address.name_span(), "the link has an address but no type")
                .help("add `xlink:type=\"simple\"`"),
        ),
        (None, Some(kind)) if !tag.misspells("xlink:href") => job.report(
            Finding::new(&INVALID_LINK, kind.name_span(), "the link has a type but no address")
                .help("add `xlink:href`, or remove the type"),
        ),
        (_, Some(kind)) if !matches!(kind.as_str(), "simple" | "locator") => job.report(
            Finding::new(
                &INVALID_LINK,
                kind.value().span(),
                format!("{} is not a type of link", quoted(kind.as_str())),
            )
            .help("write `simple` or `locator`")
            .warning(),
        ),
        _ => {}
    }
}

pub(crate) fn check_markup(tag: &Tag<'_>, job: &mut Job<'_>) {
    if let (Some(own), Some(other)) = (tag.attribute(Key::XmlId), tag.attribute(Key::Id)) {
        job.report(
            Finding::new(&MARKUP_ID, other.name_span(), format!("{} has both `xml:id` and `id`", tag.quoted()))
                .label("makes it a copy of another element")
                .related(own.name_span(), "makes it an original")
                .help("keep one of the two"),
        );
    }
}

/// The seconds that a time stands for.
fn time<'a>(value: Value<'a>, job: &mut Job<'_>) -> Option<(f64, Value<'a>)> {
    let parsed = parse_time(value.as_str());
    if parsed.is_none_or(|(_, is_regular)| !is_regular) {
        let message = format!("{} is not a time of the form `HH:MM:SS.mmm`", quoted(value.as_str()));
        let finding = Finding::new(&INVALID_TIME, value.span(), message)
            .help("write hours, minutes, seconds and a fraction, as in `00:01:05.250`");
        job.report(if parsed.is_some() { finding.warning() } else { finding });
    }
    Some((parsed?.0, value))
}
