//! The functions on text that copy nothing, and those with regular expressions.

use std::borrow::Cow;
use std::rc::Rc;

use xsd_schema::xpath::FunctionId;

use super::{Evaluator, Focus, Stack};
use crate::diagnostic::wording::quoted;
use crate::query::expr::Expr;
use crate::query::functions::Function;
use crate::query::item::{Failure, Item, Outcome};
use crate::query::library;
use crate::query::regex::{Regex, replacement};
use crate::xml::chars::SPACE;

/// What it costs to compile a regular expression that is worked out anew.
const REGEX_STEPS: usize = 5_000;
/// How many of those are kept.
const REGEXES_KEPT: usize = 64;

impl<'t> Evaluator<'t> {
    /// The text of at most one item.
    pub(super) fn string(
        &mut self,
        expr: &'t Expr,
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<Cow<'t, str>> {
        let text = self.optional(expr, focus, stack)?.map(Item::into_text).unwrap_or_default();
        self.spend(text.len() / 16).map(|()| text)
    }

    pub(super) fn call_on_text(
        &mut self,
        function: &Function,
        arguments: &'t [Expr],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<Item<'t>> {
        let text = self.string(&arguments[0], focus, stack)?;
        Ok(match function {
            Function::StringLength => Item::Integer(text.chars().count() as i64),
            Function::NormalizeSpace => Item::Text(normalize_space(text)),
            Function::LowerCase if !text.is_ascii() || text.bytes().any(|byte| byte.is_ascii_uppercase()) => {
                Item::Text(text.to_lowercase().into())
            }
            Function::Contains => Item::Boolean(text.contains(&*self.string(&arguments[1], focus, stack)?)),
            Function::StartsWith => Item::Boolean(text.starts_with(&*self.string(&arguments[1], focus, stack)?)),
            Function::EndsWith => Item::Boolean(text.ends_with(&*self.string(&arguments[1], focus, stack)?)),
            _ => Item::Text(text),
        })
    }

    pub(super) fn call_regex(
        &mut self,
        id: FunctionId,
        regex: Option<&Regex>,
        arguments: &'t [Expr],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        let mut texts: [Cow<'t, str>; 4] = Default::default();
        for (text, argument) in texts.iter_mut().zip(arguments) {
            *text = self.string(argument, focus, stack)?;
        }
        let (input, pattern) = (&*texts[0], &*texts[1]);
        let flags = &*texts[if id == FunctionId::Replace { 3 } else { 2 }];
        let made = if regex.is_none() { Some(self.compile_regex(pattern, flags)?) } else { None };
        let output_steps =
            if id == FunctionId::Replace { (input.len() + 1).saturating_mul(texts[2].len()) / 4 } else { 0 };
        self.spend(output_steps.saturating_add(2 + input.len() / 4))?;
        let regex = match regex.or(made.as_deref()) {
            Some(Regex::Linear(regex)) => regex,
            other => {
                let choices = if let Some(Regex::Backtracking { choices }) = other { *choices } else { 0 };
                self.spend(ways_to_split(input.len(), choices + 1))?;
                let values = texts.map(|text| [Item::Text(text)]);
                stack.extend(library::call(id, values[..arguments.len()].iter().map(|value| &value[..]))?);
                return Ok(());
            }
        };
        match id {
            FunctionId::Matches => stack.push(Item::Boolean(regex.is_match(input))),
            _ if regex.is_match("") => {
                return Err(Failure::new(format!("the regular expression {} matches an empty text", quoted(pattern))));
            }
            FunctionId::Replace => {
                let literal = || flags.contains('q').then(|| texts[2].replace('$', "$$"));
                let with = literal().or_else(|| replacement(&texts[2], regex.captures_len()));
                let with =
                    with.ok_or_else(|| Failure::new("in a replacement, write `\\$` for `$` and `\\\\` for `\\`"))?;
                stack.push(Item::Text(regex.replace_all(input, with).into_owned().into()));
            }
            _ if input.is_empty() => {}
            _ => stack.extend(regex.split(input).map(|token| Item::Text(token.to_owned().into()))),
        }
        Ok(())
    }

    fn compile_regex(&mut self, pattern: &str, flags: &str) -> Outcome<Rc<Regex>> {
        let key = (pattern.to_owned(), flags.to_owned());
        if let Some(regex) = self.regexes.get(&key) {
            return Ok(regex.clone());
        }
        self.spend(REGEX_STEPS + 100 * pattern.len())?;
        if self.regexes.len() == REGEXES_KEPT {
            self.regexes.clear();
        }
        let regex = Rc::new(Regex::new(pattern, flags).map_err(Failure::new)?);
        self.regexes.insert(key, regex.clone());
        Ok(regex)
    }
}

/// In how many ways a text can be cut at so many places, which is how often a backtracking match may have to try.
fn ways_to_split(length: usize, cuts: u32) -> usize {
    (1..=cuts as usize).try_fold(1usize, |ways, cut| Some(ways.checked_mul(length + cut)? / cut)).unwrap_or(usize::MAX)
}

pub(crate) fn normalize_space(text: Cow<'_, str>) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) if !text.trim_matches(SPACE).contains(SPACE) => text.trim_matches(SPACE).into(),
        _ => text.split(SPACE).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").into(),
    }
}
