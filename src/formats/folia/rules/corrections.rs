//! The branches of a correction, against each other and against the element around it.

use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::{Element, Family};
use crate::formats::folia::model::nesting::may_hold;
use crate::formats::folia::model::tag::Tag;

rules! {
    /// A correction has `current` together with `new` or `original`.
    ///
    /// `current` holds what stands while there are only suggestions. Once something is corrected, the old form is in
    /// `original` and the result in `new`. Rename `current` to whichever it is, or remove it.
    CORRECTION_BRANCHES = "folia::correction-branches", Error;

    /// A correction holds something that cannot stand in its place.
    ///
    /// The content of `new` takes the place of the correction, so the element around it must allow that content, and
    /// `original` must hold the same kind of thing: words replace words, and a `pos` a `pos`. folialint refuses other
    /// corrections. Move the correction into the element that it corrects.
    CORRECTION_CONTENT = "folia::correction-content", Warning;
}

struct Open {
    /// The element around it and any corrections that it is nested in.
    host: (Element, Span),
    current: Option<Span>,
    change: Option<(Element, Span)>,
    /// The first content of `new` or `original`, with its branch.
    first: Option<(Element, Element, Span)>,
    is_branch_reported: bool,
    is_content_reported: bool,
}

#[derive(Default)]
pub(crate) struct Corrections {
    open: Vec<Open>,
}

impl Corrections {
    pub fn open(&mut self, parent: (Element, Span)) {
        let outer = self.open.last().filter(|_| parent.0.family() == Family::Branch);
        let host = outer.map_or(parent, |outer| outer.host);
        self.open.push(Open {
            host,
            current: None,
            change: None,
            first: None,
            is_branch_reported: false,
            is_content_reported: false,
        });
    }

    pub fn close(&mut self) {
        self.open.pop();
    }

    pub fn branch(&mut self, tag: &Tag<'_>, job: &mut Job<'_>) {
        let Some(open) = self.open.last_mut() else { return };
        let other = match tag.element {
            Element::Current => {
                open.current = Some(tag.name_span());
                open.change
            }
            Element::New | Element::Original => {
                open.change.get_or_insert((tag.element, tag.name_span()));
                open.current.map(|span| (Element::Current, span))
            }
            _ => None,
        };
        if let Some((element, span)) = other.filter(|_| !std::mem::replace(&mut open.is_branch_reported, true)) {
            let message = format!("the correction has both `{}` and {}", element.tag(), tag.quoted());
            job.report(
                Finding::new(&CORRECTION_BRANCHES, tag.name_span(), message)
                    .related(span, "cannot stand beside this")
                    .help(
                        "use `current` with suggestions only, and `new` with `original` for a correction that is made",
                    ),
            );
        }
    }

    /// An element stands directly in `branch`.
    pub fn content(&mut self, tag: &Tag<'_>, branch: Element, job: &mut Job<'_>) {
        use Element::{Comment, Correction, Description, Foreign, ForeignData, Metric};
        let is_remark = matches!(tag.element, Comment | Correction | Description | Foreign | ForeignData | Metric);
        let Some(open) = self.open.last_mut().filter(|open| !is_remark && !open.is_content_reported) else { return };
        let (host, element) = (open.host.0, tag.element);
        let fault = |message: String| Finding::new(&CORRECTION_CONTENT, tag.name_span(), message);
        let finding = match open.first {
            _ if host.family() != Family::Unknown && !may_hold(host, element) => {
                fault(format!("the correction puts {} in `{}`, which cannot hold it", tag.quoted(), host.tag()))
                    .related(open.host.1, "the correction stands in this")
                    .help("move the correction into the element that it corrects")
            }
            _ if !matches!(branch, Element::New | Element::Original) => return,
            None => {
                open.first = Some((branch, element, tag.name_span()));
                return;
            }
            Some((first_branch, ..)) if first_branch == branch => return,
            Some((_, other, _)) if other.family() == element.family() => {
                open.first = Some((branch, other, tag.name_span()));
                return;
            }
            Some((first_branch, other, span)) => fault(format!(
                "`{}` holds {}, but `{}` holds `{}`",
                branch.tag(),
                tag.quoted(),
                first_branch.tag(),
                other.tag()
            ))
            .related(span, "another kind of element")
            .help("a correction replaces like with like; make one correction for each kind"),
        };
        open.is_content_reported = true;
        job.report(finding);
    }
}
