//! Faults as a check reports them.

use std::path::Path;
use std::sync::Arc;

use super::wording::{escape_markup, quoted};
use super::{Cause, Fix, Rule, Severity, Span};

/// A fault at a span.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "a finding does nothing until it is reported"]
pub(crate) struct Finding {
    pub rule: &'static Rule,
    pub severity: Severity,
    /// `None` stands for the file being read; [`Findings::add`] fills it in.
    pub file: Option<Arc<Path>>,
    /// `None` if the fault is in the file or folder as a whole.
    pub span: Option<Span>,
    pub message: String,
    /// A few words under the span.
    pub label: Option<String>,
    /// What to do.
    pub help: Option<String>,
    pub related: Vec<Mention>,
    pub fix: Option<Fix>,
    pub cause: Option<Arc<Cause>>,
    /// Whether the fault ended the reading of its file. `--select` does not hide these, lest the file seem to pass.
    pub fatal: bool,
    /// Whether it is a slip in the markup that the checks got past. Earlier releases stopped there, so their baselines
    /// know nothing of what follows.
    pub is_slip: bool,
    /// The rule under which the first release reported this fault, if it did so at another place, under another code,
    /// or once for several places. An old baseline's entry of that rule then stands for this finding.
    pub formerly: Option<&'static Rule>,
    /// How many faults it stands for, so that a baseline notices one more.
    pub count: usize,
    /// Whether it is left out if another finding that is reported labels its place as the other end.
    pub is_fallback: bool,
}

/// The other end of a fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mention {
    /// `None` stands for the finding's own file.
    pub file: Option<Arc<Path>>,
    pub span: Span,
    pub message: String,
}

impl Finding {
    /// A fault at `span` of the file being read.
    #[cold]
    pub fn new(rule: &'static Rule, span: Span, message: impl Into<String>) -> Self {
        Self {
            rule,
            severity: rule.severity(),
            file: None,
            span: Some(span),
            message: message.into(),
            label: None,
            help: None,
            related: Vec::new(),
            fix: None,
            cause: None,
            fatal: false,
            is_slip: false,
            formerly: None,
            count: 1,
            is_fallback: false,
        }
    }

    /// A fault in a file or folder as a whole.
    pub fn about(rule: &'static Rule, path: &Path, message: impl Into<String>) -> Self {
        Self { file: Some(path.into()), span: None, ..Self::new(rule, Span::default(), message) }
    }

    /// Places the finding in another file than the one being read.
    pub fn in_file(self, file: &Arc<Path>) -> Self {
        Self { file: Some(file.clone()), ..self }
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Labels the other end, in the same file.
    pub fn related(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Mention { file: None, span, message: message.into() });
        self
    }

    /// Labels the other end, in any file.
    pub fn related_in(mut self, file: &Arc<Path>, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Mention { file: Some(file.clone()), span, message: message.into() });
        self
    }

    pub fn fix(self, fix: Fix) -> Self {
        Self { fix: Some(fix), ..self }
    }

    /// Says which other findings the same edit or decision mends.
    pub fn cause(self, cause: impl Into<Arc<Cause>>) -> Self {
        Self { cause: Some(cause.into()), ..self }
    }

    /// Lowers the severity, for a fault that is harmless in this version or place.
    pub fn warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    pub fn standing_for(self, count: usize) -> Self {
        Self { count, ..self }
    }

    pub fn formerly(self, rule: &'static Rule) -> Self {
        Self { formerly: Some(rule), ..self }
    }

    pub fn fallback(self) -> Self {
        Self { is_fallback: true, ..self }
    }

    pub fn fatal(self) -> Self {
        Self { fatal: true, ..self }
    }

    /// The same fault at another place of the file being read. A fix that replaced the old place replaces the new.
    pub fn again_at(&self, span: Span) -> Self {
        let mut finding = Self { span: Some(span), ..self.clone() };
        for change in finding.fix.iter_mut().flat_map(|fix| &mut fix.changes) {
            match change {
                super::Change::Replace { file: None, span: old, .. } if Some(*old) == self.span => *old = span,
                _ => {}
            }
        }
        finding
    }

    /// Puts "did you mean" before the help given so far, and offers `meant` in place of the span as a guess.
    pub fn did_you_mean(mut self, meant: Option<&str>) -> Self {
        let Some(meant) = meant else { return self };
        let question = format!("did you mean {}?", quoted(meant));
        self.help = Some(match self.help.as_deref().map(str::chars) {
            Some(mut help) => {
                let first = help.next().into_iter().flat_map(char::to_uppercase).collect::<String>();
                format!("{question} {first}{}", help.as_str())
            }
            None => question,
        });
        if let (Some(span), None) = (self.span, &self.fix) {
            self.fix = Some(Fix::guess(format!("Change to {}", quoted(meant)), span, escape_markup(meant)));
        }
        self
    }
}

/// The most findings that are kept of one document, so that memory stays bounded.
const LIMIT: usize = 1_000_000;
/// How many more are kept of each rule, so that a flood does not hide a rare fault.
const RESERVE: usize = 1_000;

/// Tells whether a rule is reported in a file.
pub(crate) type Gate = Box<dyn FnMut(&'static Rule, &Arc<Path>) -> bool + Send>;

/// Where findings are collected. It knows which file is being read.
pub(crate) struct Findings {
    file: Arc<Path>,
    list: Vec<Finding>,
    gate: Option<Gate>,
    added: usize,
    /// How many findings of each rule and severity have come since the list reached its limit, with the first of them.
    beyond_limit: Vec<(Finding, usize)>,
    last_added: Option<(&'static Rule, Option<Span>)>,
}

impl Findings {
    pub fn new(file: Arc<Path>) -> Self {
        Self { file, list: Vec::new(), gate: None, added: 0, beyond_limit: Vec::new(), last_added: None }
    }

    /// From now on, keeps only the findings that `gate` lets through, and those that end the reading of a file.
    pub fn set_gate(&mut self, gate: Gate) {
        self.gate = Some(gate);
    }

    /// Whether a finding of `rule` in the file being read would be kept. A rule that can flood asks before it words one.
    pub fn wants(&mut self, rule: &'static Rule) -> bool {
        self.gate.as_mut().is_none_or(|gate| gate(rule, &self.file))
    }

    /// How many findings have been added, kept or not.
    pub fn added(&self) -> usize {
        self.added
    }

    /// The rule and span of the last finding that was added, kept or not.
    pub fn last_added(&self) -> Option<(&'static Rule, Option<Span>)> {
        self.last_added
    }

    /// The file being read.
    pub fn file(&self) -> &Arc<Path> {
        &self.file
    }

    /// Moves on to another file, and returns the previous one.
    pub fn enter(&mut self, file: Arc<Path>) -> Arc<Path> {
        std::mem::replace(&mut self.file, file)
    }

    #[cold]
    pub fn add(&mut self, mut finding: Finding) {
        let file = finding.file.get_or_insert_with(|| self.file.clone());
        self.added += 1;
        self.last_added = Some((finding.rule, finding.span));
        let is_wanted = finding.fatal || self.gate.as_mut().is_none_or(|gate| gate(finding.rule, file));
        if is_wanted && (self.list.len() < LIMIT || self.count_beyond_limit(&finding) <= RESERVE) {
            self.list.push(finding);
        }
    }

    fn count_beyond_limit(&mut self, finding: &Finding) -> usize {
        let is_alike = |(first, _): &(Finding, _)| first.rule == finding.rule && first.severity == finding.severity;
        let index = self.beyond_limit.iter().position(is_alike).unwrap_or_else(|| {
            self.beyond_limit.push((finding.clone(), 0));
            self.beyond_limit.len() - 1
        });
        self.beyond_limit[index].1 += 1;
        self.beyond_limit[index].1
    }

    /// How many findings were not kept because there were too many, each count with a finding of their kind.
    pub fn take_unlisted(&mut self) -> Vec<(Finding, usize)> {
        let beyond = self.beyond_limit.drain(..).filter(|(_, count)| *count > RESERVE);
        beyond.map(|(first, count)| (first, count - RESERVE)).collect()
    }

    #[cfg(feature = "libxml")]
    pub fn retain(&mut self, keep: impl FnMut(&Finding) -> bool) {
        self.list.retain(keep);
    }

    pub fn as_slice(&self) -> &[Finding] {
        &self.list
    }

    /// The fix of an earlier finding, to which a later part of the file may add a change.
    pub fn fix_mut(&mut self, index: usize, rule: &Rule) -> Option<&mut Fix> {
        self.list.get_mut(index).filter(|finding| finding.rule == rule)?.fix.as_mut()
    }

    /// For what only a later part of the file tells about earlier findings, such as their cause.
    pub fn as_mut_slice(&mut self) -> &mut [Finding] {
        &mut self.list
    }

    pub fn into_vec(self) -> Vec<Finding> {
        self.list
    }
}
