//! Points and intervals on the timeline (3.1.1, 3.1.2).

use crate::annotation::timeline::Point;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Fix, rules};
use crate::formats::Job;
use crate::formats::xra::model::number::{NumberType, plain_number};
use crate::xml::Value;

rules! {
    /// A midpoint or a radius is not a finite number.
    ///
    /// Times are integers (`12`) or decimals with a full stop (`0.25`, `2.5e-05`). SPPAS refuses a file with
    /// `midpoint="0,25"`, and drops such a radius. Write a plain number, without a unit.
    INVALID_TIME = "xra::invalid-time", Error;

    /// A midpoint lies before the start of the recording.
    ///
    /// The specification does not forbid `midpoint="-0.2"`, and SPPAS reads it with a warning. It is usually left
    /// over from shifting a tier. Check the time.
    NEGATIVE_TIME = "xra::negative-time", Warning;

    /// A radius is negative.
    ///
    /// A radius is half the vagueness of a point (clause 3.1.1), and SPPAS refuses one below zero. Remove the sign.
    NEGATIVE_RADIUS = "xra::negative-radius", Error;

    /// One of a point's midpoint and radius is an integer, and the other a decimal.
    ///
    /// Both must be of the same type (clause 3.1.1). SPPAS drops the radius of `midpoint="12" radius="0.5"`. Write
    /// both with a decimal point, or both without.
    RADIUS_TYPE = "xra::radius-type", Error;

    /// An interval begins and ends at the same time.
    ///
    /// Clause 3.1.2 forbids it, and SPPAS refuses the file. Move one bound, or put the annotation in a tier of
    /// points.
    DEGENERATE_INTERVAL = "xra::degenerate-interval", Error;

    /// An interval ends before it begins.
    ///
    /// SPPAS refuses a file in which `End` has a smaller midpoint than `Begin`, or so large a radius that it reaches
    /// back further than `Begin` does. Swap the two bounds, or correct the time or the radius.
    REVERSED_INTERVAL = "xra::reversed-interval", Error;

    /// The bounds of an interval are so close that their radii overlap.
    ///
    /// Two points are equal if they are no further apart than the sum of their radii. From 1.0 to 1.005, each with a
    /// radius of 0.005, is therefore an interval with equal bounds. SPPAS reads it with a warning. Lengthen the
    /// interval, or reduce the radii.
    VAGUE_INTERVAL = "xra::vague-interval", Warning;
}

/// The point with this midpoint and radius. If there is none, that has been reported.
#[inline]
pub(crate) fn read_point(
    midpoint: Value<'_>,
    radius: Option<Value<'_>>,
    job: &mut Job<'_>,
) -> Option<(Point, NumberType)> {
    let time = plain_number(midpoint.as_bytes()).or_else(|| unusual_midpoint(midpoint, job));
    let Some(radius) = radius else {
        let (time, number_type) = time?;
        return Some((
            Point { midpoint: time, radius: 0.0, span: midpoint.span().into(), has_radius: false },
            number_type,
        ));
    };
    let (size, radius_type) = plain_number(radius.as_bytes()).or_else(|| unusual_radius(radius, job))?;
    let (time, number_type) = time?;
    if radius_type != number_type {
        report_radius_type(midpoint, radius, radius_type, job);
    }
    let span = midpoint.span().into();
    // As in SPPAS, a radius is cut down to its midpoint.
    Some((Point { midpoint: time, radius: size.min(time.abs()), span, has_radius: true }, number_type))
}

fn any_number(value: Value<'_>, what: &str, job: &mut Job<'_>) -> Option<f64> {
    let text = value.as_str().trim();
    let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
    if number.is_none() && job.wants(&INVALID_TIME) {
        let with_stop = text.replace(',', ".");
        let meant = plain_number(with_stop.as_bytes()).map(|_| &*with_stop);
        let finding =
            Finding::new(&INVALID_TIME, value.span(), format!("the {what} {} is not a time", quoted(value.as_str())))
                .label("not a finite number")
                .help("write an integer such as `12`, or a decimal with a full stop such as `0.25`")
                .did_you_mean(meant);
        let comma =
            Cause::in_corpus(format!("{} comma", INVALID_TIME.code())).named("{count} times have a decimal comma");
        job.report(if meant.is_some() { finding.cause(comma) } else { finding });
    }
    number
}

/// To SPPAS a midpoint is an integer only if it is nothing but digits.
#[inline(never)]
fn unusual_midpoint(value: Value<'_>, job: &mut Job<'_>) -> Option<(f64, NumberType)> {
    let time = any_number(value, "midpoint", job)?;
    if time < 0.0 && job.wants(&NEGATIVE_TIME) {
        job.report(
            Finding::new(&NEGATIVE_TIME, value.span(), format!("the midpoint {} is negative", quoted(value.as_str())))
                .label("before the start of the recording")
                .help("check the time"),
        );
    }
    Some((time, if value.as_bytes().iter().all(u8::is_ascii_digit) { NumberType::Integer } else { NumberType::Float }))
}

#[inline(never)]
fn unusual_radius(value: Value<'_>, job: &mut Job<'_>) -> Option<(f64, NumberType)> {
    let size = any_number(value, "radius", job)?;
    if size < 0.0 {
        job.report(
            Finding::new(&NEGATIVE_RADIUS, value.span(), format!("the radius {} is negative", quoted(value.as_str())))
                .label("below zero")
                .help("a radius is half the vagueness of a point; remove the sign"),
        );
        return None;
    }
    Some((size, if looks_whole(value.as_str()) { NumberType::Integer } else { NumberType::Float }))
}

fn looks_whole(number: &str) -> bool {
    !number.contains(['.', 'e', 'E'])
}

#[cold]
fn report_radius_type(midpoint: Value<'_>, radius: Value<'_>, radius_type: NumberType, job: &mut Job<'_>) {
    if !job.wants(&RADIUS_TYPE) {
        return;
    }
    let written = radius.as_str().trim();
    let finding = |own: &str, other: &str| {
        let message = format!("the radius {} is {own}, but its midpoint is {other}", quoted(written));
        let cause = Cause::in_corpus(format!("{} {own}", RADIUS_TYPE.code()));
        let cause = cause.named(format!("in {{count}} points the radius is {own}, but the midpoint is {other}"));
        Finding::new(&RADIUS_TYPE, radius.span(), message).label(own).related(midpoint.span(), other).cause(cause)
    };
    job.report(match radius_type {
        NumberType::Integer if looks_whole(midpoint.as_str()) => return,
        NumberType::Integer => {
            let decimal = format!("{written}.0");
            finding("an integer", "a decimal").help(format!("write {}", quoted(&decimal))).fix(Fix::certain(
                "Write the radius as a decimal",
                radius.span(),
                decimal,
            ))
        }
        NumberType::Float => finding("a decimal", "an integer")
            .help("SPPAS drops this radius; write both with a decimal point, or both without"),
    });
}

/// Whether the two bounds make an interval. If not, that has been reported.
#[inline]
pub(crate) fn check_interval(begin: &Point, end: &Point, job: &mut Job<'_>) -> bool {
    end.midpoint - begin.midpoint > begin.radius + end.radius || report_interval(begin, end, job)
}

#[cold]
fn report_interval(begin: &Point, end: &Point, job: &mut Job<'_>) -> bool {
    let (from, to) = (begin.midpoint, end.midpoint);
    let (rule, message, help) = if from == to {
        let help = "move one bound, or put the annotation in a tier of points";
        (&DEGENERATE_INTERVAL, format!("this interval begins and ends at {from}"), help)
    } else if from > to {
        let help = "swap the two bounds, or correct one of them";
        (&REVERSED_INTERVAL, format!("this interval ends at {to}, before it begins at {from}"), help)
    } else if begin.has_radius && end.has_radius && from - begin.radius > to - end.radius {
        let message =
            format!("with its radius of {}, the end of this interval reaches back before its beginning", end.radius);
        (&REVERSED_INTERVAL, message, "reduce the radius of the end, or lengthen the interval")
    } else {
        let message = format!("the bounds {from} and {to} of this interval are equal within their radii");
        (&VAGUE_INTERVAL, message, "lengthen the interval, or reduce the radii")
    };
    job.report(
        Finding::new(rule, end.span.get(), message)
            .label("the end")
            .related(begin.span.get(), "the beginning")
            .help(help),
    );
    *rule == VAGUE_INTERVAL
}
