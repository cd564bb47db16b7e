//! Rules: a stable code, a default severity and the text that explains them.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Worth a look, but the file is valid.
    Warning,
    /// The file is not valid.
    Error,
}

impl Severity {
    /// `"warning"` or `"error"`.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// What a rule does when no setting says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Error,
    Warning,
    /// A warning that a check could not run. The summary calls these out.
    Unchecked,
    /// A mere convention: silent until selected, and then a warning.
    Off,
}

/// One kind of fault.
#[derive(Debug, PartialEq, Eq)]
pub struct Rule {
    pub(crate) code: &'static str,
    pub(crate) level: Level,
    /// The lines of the rule's doc comment: a summary, an empty line, and the explanation in Markdown.
    pub(crate) text: &'static [&'static str],
}

impl Rule {
    /// A rule that a project has written. `text` is a summary, an empty line, and the explanation.
    ///
    /// Diagnostics refer to their rule for ever, so it is never freed. Equal rules are made once, so that reading the
    /// same settings again takes no more memory.
    pub(crate) fn made(code: &str, level: Level, text: &str) -> &'static Self {
        static MADE: Mutex<BTreeMap<&str, Vec<&Rule>>> = Mutex::new(BTreeMap::new());
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        let is_equal = |rule: &&&Self| rule.level == level && rule.text.iter().copied().eq(text.lines());
        if let Some(rule) = made.get(code).and_then(|namesakes| namesakes.iter().find(is_equal)) {
            return rule;
        }
        let text = String::from(text).leak().lines().collect::<Vec<_>>().leak();
        let rule: &Self = Box::leak(Box::new(Self { code: String::from(code).leak(), level, text }));
        made.entry(rule.code).or_default().push(rule);
        rule
    }

    /// The stable code, such as `folia::unknown-class`.
    pub const fn code(&self) -> &'static str {
        self.code
    }

    /// The severity that the rule has unless a setting or the document's version changes it.
    pub const fn severity(&self) -> Severity {
        match self.level {
            Level::Error => Severity::Error,
            Level::Warning | Level::Unchecked | Level::Off => Severity::Warning,
        }
    }

    /// What the rule finds, in one sentence.
    pub fn summary(&self) -> String {
        self.lines().take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
    }

    /// Why it matters and what to do about it, in Markdown.
    pub fn explanation(&self) -> String {
        self.lines().skip_while(|line| !line.is_empty()).skip(1).collect::<Vec<_>>().join("\n")
    }

    /// The part of the code before `::`.
    pub(crate) fn area(&self) -> &'static str {
        self.code.split_once("::").map_or(self.code, |(area, _)| area)
    }

    fn lines(&self) -> impl Iterator<Item = &'static str> {
        self.text.iter().map(|line| line.strip_prefix(' ').unwrap_or(line))
    }
}

/// Declares the rules of a file, each with the text that `annolint explain` and `docs/rules.md` show, and lists them
/// in a static called `RULES`.
///
/// ```text
/// rules! {
///     /// One sentence that says what is wrong.
///     ///
///     /// Why it matters, an example, and what to do.
///     UNKNOWN_CLASS = "folia::unknown-class", Error;
/// }
/// ```
macro_rules! rules {
    ($($(#[doc = $line:literal])+ $name:ident = $code:literal, $level:ident;)+) => {
        $(pub(crate) static $name: $crate::diagnostic::Rule = $crate::diagnostic::Rule {
            code: $code,
            level: $crate::diagnostic::Level::$level,
            text: &[$($line),+],
        };)+
        pub(crate) static RULES: &[&$crate::diagnostic::Rule] = &[$(&$name),+];
    };
}
pub(crate) use rules;
