//! The links between tiers, and what they demand of the tiers' points (4.5).

use std::cell::OnceCell;

use super::ids::Ids;
use crate::annotation::cycles;
use crate::annotation::timeline::{Point, SortedTimeline};
use crate::diagnostic::wording::{counted, grouped};
use crate::diagnostic::{Finding, Mention, Span, rules};
use crate::formats::Job;
use crate::formats::xra::model::tier::{Link, LinkType, Tier};

rules! {
    /// A tier is the child of two links.
    ///
    /// A child can have only one parent (clause 4.5). SPPAS drops the second link, even if it repeats the first.
    /// Remove one of them.
    SECOND_PARENT = "xra::second-parent", Error;

    /// The links between tiers run in a circle.
    ///
    /// A hierarchy is a tree (clause 4.5), so no tier can be its own parent or ancestor. SPPAS drops the link that
    /// closes the circle. Remove one of the links; `from` is the parent, and `to` the child.
    HIERARCHY_CYCLE = "xra::hierarchy-cycle", Error;

    /// The child of a `TimeAlignment` link has a boundary that its parent lacks.
    ///
    /// Each point of the child (`to`) must equal some point of the parent (`from`), which is the finer tier: phones
    /// are the parent of words (clause 4.5). Two points are equal if they are no further apart than the sum of their
    /// radii. SPPAS drops a link that does not hold. There is one diagnostic for the link, which counts the boundaries
    /// and shows the first few. Move them, or remove the link.
    TIME_ALIGNMENT = "xra::time-alignment", Error;

    /// The two tiers of a `TimeAssociation` link do not have the same boundaries.
    ///
    /// Each point of either tier must equal some point of the other, as with words and their lemmas (clause 4.5). Two
    /// points are equal if they are no further apart than the sum of their radii. SPPAS drops a link that does not
    /// hold. There is one diagnostic for the link, which counts the boundaries and shows the first few. Move them; or,
    /// if the child has only some of its parent's boundaries, make the link a `TimeAlignment`.
    TIME_ASSOCIATION = "xra::time-association", Error;
}

/// How many boundaries of one link, or links of one cycle, are labelled.
const SHOWN: usize = 4;
/// How many more boundaries are listed by their times.
const LISTED: usize = 20;

pub(crate) fn check(links: &[Link], tiers: &mut [Tier], ids: &Ids, job: &mut Job<'_>) {
    if links.is_empty() {
        return;
    }
    let mut parents = parents(links, tiers, ids, job);
    for child in cycle_closers(&parents, tiers, job) {
        parents[child] = None;
    }
    let timelines: Vec<_> = tiers.iter_mut().map(|tier| std::mem::take(&mut tier.timeline).into_sorted()).collect();
    for (child, entry) in parents.into_iter().enumerate() {
        if let Some((parent, &Link { span, kind: Some(kind), .. })) = entry {
            let side = |tier: usize| Side { tier: &tiers[tier], timeline: &timelines[tier], title: OnceCell::new() };
            if let Some(finding) = compare(span, kind, &side(parent), &side(child)) {
                job.report(finding);
            }
        }
    }
}

/// For each tier, its parent and the link to it.
type Parents<'a> = Vec<Option<(usize, &'a Link)>>;

fn parents<'a>(links: &'a [Link], tiers: &[Tier], ids: &Ids, job: &mut Job<'_>) -> Parents<'a> {
    let mut parents: Parents<'a> = vec![None; tiers.len()];
    for link in links {
        let [parent, child] = [&link.from, &link.to].map(|end| end.as_ref().and_then(|end| ids.tier(end, job)));
        let (Some(parent), Some(child), Some(to)) = (parent, child, &link.to) else { continue };
        let title = || tiers[child].title();
        match parents[child] {
            _ if parent == child => job.report(
                Finding::new(
                    &HIERARCHY_CYCLE,
                    link.span,
                    format!("this link makes the tier {} its own parent", title()),
                )
                .label("`from` and `to` are the same")
                .help("correct one of the two, or remove the link"),
            ),
            Some((first, _)) if link.is_in_repeat && first == parent => {}
            Some((first, earlier)) => job.report(
                Finding::new(&SECOND_PARENT, to.span, format!("the tier {} already has a parent", title()))
                    .label("a child for the second time")
                    .related(earlier.span, format!("this makes {} its parent", tiers[first].title()))
                    .help("a tier can have only one parent; remove one of the links"),
            ),
            None => parents[child] = Some((parent, link)),
        }
    }
    parents
}

/// Reports each cycle at its last link, and returns the children of those links.
fn cycle_closers(parents: &Parents<'_>, tiers: &[Tier], job: &mut Job<'_>) -> Vec<usize> {
    let mut closers = Vec::new();
    let span = |child: usize| parents[child].map(|(_, link)| link.span).unwrap_or_default();
    cycles::for_each_cycle(
        tiers.len(),
        |tier| parents[tier].map(|(parent, _)| parent),
        &mut Vec::new(),
        |cycle| {
            let last = (0..cycle.len()).max_by_key(|&index| span(cycle[index])).unwrap_or(0);
            let shown = cycles::shown(&cycle, last, |tier| tiers[tier].title());
            let finding =
                Finding::new(&HIERARCHY_CYCLE, span(cycle[last]), format!("the links run in a circle: {shown}"))
                    .label("this link closes the circle")
                    .help("a hierarchy is a tree; remove one of the links");
            let others = cycle.iter().filter(|&&tier| tier != cycle[last]).take(SHOWN);
            job.report(others.fold(finding, |finding, &tier| finding.related(span(tier), "part of the circle")));
            closers.push(cycle[last]);
        },
    );
    closers
}

struct Side<'a> {
    tier: &'a Tier,
    timeline: &'a SortedTimeline,
    title: OnceCell<String>,
}

impl Side<'_> {
    fn title(&self) -> &str {
        self.title.get_or_init(|| self.tier.title())
    }
}

/// The boundaries of one tier that the other lacks: the first few, each with the nearest one there, and their number.
#[derive(Default)]
struct Strays<'a> {
    first: Vec<(&'a Point, Option<&'a Point>)>,
    /// The times of the next ones.
    further: Vec<f64>,
    count: usize,
    /// Whether the counting stopped early, lest many small children of one large parent take quadratic time.
    is_cut: bool,
}

impl<'a> Strays<'a> {
    fn of(own: &Side<'a>, other: &Side<'a>) -> Self {
        let mut all = own.timeline.missing_from(other.timeline);
        let first: Vec<_> = all.by_ref().take(SHOWN).collect();
        let further: Vec<f64> = all.by_ref().take(LISTED).map(|(point, _)| point.midpoint).collect();
        let count =
            first.len() + further.len() + all.by_ref().take(other.timeline.len() + 1_000 - SHOWN - LISTED).count();
        Self { first, further, count, is_cut: all.next().is_some() }
    }

    fn times(&self) -> impl Iterator<Item = f64> {
        self.first.iter().map(|(point, _)| point.midpoint).chain(self.further.iter().copied())
    }

    fn clause(&self, own: &Side<'_>, other: &Side<'_>) -> Option<String> {
        let what = match self.first[..] {
            [] => return None,
            [(point, _)] => format!("a boundary at {}", point.midpoint),
            _ if self.is_cut => format!("over {} boundaries", grouped(self.count)),
            _ => counted(self.count, "boundary", "boundaries"),
        };
        Some(format!("{} has {what} that {} lacks", own.title(), other.title()))
    }
}

fn compare(link: Span, kind: LinkType, parent: &Side<'_>, child: &Side<'_>) -> Option<Finding> {
    let in_child = Strays::of(child, parent);
    let in_parent = match kind {
        LinkType::Association => Strays::of(parent, child),
        LinkType::Alignment => Strays::default(),
    };
    if in_child.count + in_parent.count == 0 {
        return None;
    }
    let clauses: Vec<String> =
        [in_child.clause(child, parent), in_parent.clause(parent, child)].into_iter().flatten().collect();
    let (rule, label) = match kind {
        LinkType::Alignment => (&TIME_ALIGNMENT, "each boundary of the child must be one of the parent"),
        LinkType::Association => (&TIME_ASSOCIATION, "both tiers must have the same boundaries"),
    };
    let help = match kind {
        LinkType::Alignment
            if parent.timeline.missing_from(child.timeline).next().is_none() && parent.timeline.len() > 2 =>
        {
            "add the boundaries to the parent, or swap `from` and `to`: the parent is the finer tier"
        }
        LinkType::Association if in_child.count == 0 => {
            "add the boundaries to the child, or make the link a `TimeAlignment`"
        }
        _ => "move the boundaries so that they agree, or remove the link",
    };
    let mut finding = Finding::new(rule, link, format!("the tier {}", clauses.join(", and ")))
        .label(label)
        .help(help)
        .standing_for(in_child.count + in_parent.count);
    let strays =
        in_child.first.iter().map(|stray| (stray, parent)).chain(in_parent.first.iter().map(|stray| (stray, child)));
    for (&(point, nearest), other) in strays.take(SHOWN) {
        let mut mention = |point: &Point, message: String| {
            if finding.related.iter().all(|mention| mention.span != point.span.get()) {
                finding.related.push(Mention { file: None, span: point.span.get(), message });
            }
        };
        let Some(nearest) = nearest else {
            mention(point, format!("{} has no boundary at all", other.title()));
            continue;
        };
        mention(point, gap(point, nearest, other.title()));
        mention(nearest, format!("the nearest boundary in {}", other.title()));
    }
    let times = in_child.times().chain(in_parent.times());
    let unlabelled: Vec<String> = times.skip(SHOWN).take(LISTED).map(|time| time.to_string()).collect();
    if !unlabelled.is_empty() {
        let end = if finding.count > SHOWN + unlabelled.len() { ", …" } else { "" };
        finding = finding.help(format!("{help}. Also at fault: {}{end}", unlabelled.join(", ")));
    }
    Some(finding)
}

/// How far apart two unequal points are, and what their radii allow.
fn gap(point: &Point, nearest: &Point, other: &str) -> String {
    let (distance, allowed) = ((point.midpoint - nearest.midpoint).abs(), point.radius + nearest.radius);
    // Rounding hides the noise of binary fractions, unless that noise is the very fault.
    let round = |number: f64| format!("{number:.9}").parse().unwrap_or(number);
    let (distance, allowed) =
        if round(distance) > round(allowed) { (round(distance), round(allowed)) } else { (distance, allowed) };
    let radii = if allowed > 0.0 { format!("; the radii allow {allowed}") } else { String::new() };
    format!("{distance} away from the nearest boundary in {other}{radii}")
}
