//! TOML values of the expected kind, and findings for the others.

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use crate::diagnostic::wording::{listed, nearest, quoted};
use crate::diagnostic::{Finding, Findings, Fix, Span, rules};

rules! {
    /// `annolint.toml` has a fault.
    ///
    /// Nothing is checked until it is mended, since a setting that was passed over in silence could let faults
    /// through. `annolint init` writes a file that shows every key.
    BROKEN_SETTINGS = "io::broken-settings", Error;
}

pub(super) type Value<'i> = Spanned<DeValue<'i>>;

pub(super) fn span_of<T>(spanned: &Spanned<T>) -> Span {
    Span::new(spanned.span().start as u64, spanned.span().end as u64)
}

pub(super) fn fault(span: Span, message: impl Into<String>) -> Finding {
    Finding::new(&BROKEN_SETTINGS, span, message)
}

/// Reports a value of the wrong kind, and gives nothing.
pub(super) fn expected<T>(value: &Value<'_>, kind: &str, out: &mut Findings) -> Option<T> {
    out.add(fault(span_of(value), format!("this should be {kind}")));
    None
}

pub(super) fn string<'v>(value: &'v Value<'_>, out: &mut Findings) -> Option<&'v str> {
    value.get_ref().as_str().or_else(|| expected(value, "text in quotes", out))
}

pub(super) fn boolean(value: &Value<'_>, out: &mut Findings) -> Option<bool> {
    value.get_ref().as_bool().or_else(|| expected(value, "`true` or `false`", out))
}

pub(super) fn strings<'v>(value: &'v Value<'_>, out: &mut Findings) -> Vec<(&'v str, Span)> {
    let items = value.get_ref().as_array().or_else(|| expected(value, "a list, such as `[\"a\", \"b\"]`", out));
    items.into_iter().flatten().filter_map(|item| Some((string(item, out)?, span_of(item)))).collect()
}

pub(super) fn table<'v, 'i>(value: &'v Value<'i>, out: &mut Findings) -> Option<&'v DeTable<'i>> {
    value.get_ref().as_table().or_else(|| expected(value, "a table of keys and values", out))
}

/// The values of `keys` in `table`. Any other key is a fault.
pub(super) fn fields<'v, 'i, const N: usize>(
    table: Option<&'v DeTable<'i>>,
    keys: [&str; N],
    out: &mut Findings,
) -> [Option<&'v Value<'i>>; N] {
    refuse_other_keys(table, &keys, out);
    keys.map(|key| table?.get(key))
}

pub(super) fn refuse_other_keys(table: Option<&DeTable<'_>>, keys: &[&str], out: &mut Findings) {
    let others = table.into_iter().flatten().filter(|(key, _)| !keys.contains(&&**key.get_ref()));
    others.for_each(|(key, _)| refuse_key(key, keys, out));
}

/// Reports a key that is none of `keys`.
pub(super) fn refuse_key(key: &Spanned<DeString<'_>>, keys: &[&str], out: &mut Findings) {
    let known: Vec<_> = keys.iter().copied().map(quoted).collect();
    out.add(
        fault(span_of(key), format!("{} is not a setting here", quoted(key.get_ref())))
            .label("unknown key")
            .help(format!("here may stand {}", known.join(", ")))
            .did_you_mean(nearest(key.get_ref(), keys.iter().copied())),
    );
}

/// The span of a string takes in its quotes, so a guess has to bring its own.
pub(super) fn change_to_string(span: Span, meant: &str) -> Fix {
    Fix::guess(format!("Change to {}", quoted(meant)), span, format!("\"{meant}\""))
}

/// Which of `choices` the value names.
pub(super) fn choice<T: Copy, const N: usize>(
    value: &Value<'_>,
    choices: [(&str, T); N],
    out: &mut Findings,
) -> Option<T> {
    let (written, names) = (string(value, out)?, choices.map(|(name, _)| name));
    let chosen = choices.iter().find(|(name, _)| *name == written).map(|&(_, meaning)| meaning);
    if chosen.is_none() {
        let meant = nearest(written, names)
            .or_else(|| names.into_iter().find(|name| !written.is_empty() && name.starts_with(written)));
        let finding = fault(span_of(value), format!("this should be {}", listed(names, "or"))).did_you_mean(meant);
        out.add(Finding { fix: meant.map(|meant| change_to_string(span_of(value), meant)), ..finding });
    }
    chosen
}
