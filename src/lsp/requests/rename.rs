//! Renames an id, with every pointer to it.

use std::ops::Range;
use std::rc::Rc;

use gen_lsp_types::{PrepareRenamePlaceholder, PrepareRenameResult, TextEdit, WorkspaceEdit};
use lsp_server::ErrorCode;

use super::actions::workspace_edit;
use super::navigation::{for_each_link_into, referring_files};
use super::{Question, Spot, spot, touches};
use crate::diagnostic::wording::{escape_markup, quoted};
use crate::formats::guide::{Context, File};
use crate::lsp::diagnostics::findings::Action;
use crate::lsp::protocol::Refusal;

/// The id at the cursor: where it is written there, and the element that has it.
fn id_at_cursor(context: &Context) -> Option<(Range<usize>, Rc<File>, usize)> {
    let Spot::Value(element, attribute) = spot(context)? else { return None };
    let mut links = context.guide().links(context, &context.file, element, &attribute);
    links.retain(|link| touches(&link.range, context.offset));
    if let Some(link) = links.pop() {
        let named = link.ids.iter().find(|(range, _)| touches(range, context.offset));
        let (range, index) = named.or(link.ids.first().filter(|_| link.ids.len() == 1))?.clone();
        return Some((range, link.file, index));
    }
    let id = context.id(&context.file, element).filter(|id| id.name_range == attribute.name_range && id.is_closed)?;
    Some((id.range?, context.file.clone(), element.index))
}

pub(in crate::lsp) fn prepare(question: &Question<'_>) -> Option<PrepareRenameResult> {
    let context = &question.context;
    let (range, home, index) = id_at_cursor(context)?;
    let placeholder = context.id(&home, home.sketch.element(index))?.value().into_owned();
    // The protocol wants the cursor within the range, and it may be on the `#` before the id.
    let range = question.extent(range.start.min(context.offset)..range.end.max(context.offset));
    Some(PrepareRenamePlaceholder { range, placeholder }.into())
}

/// Why the element `index` of `home` cannot have the id `new`.
fn objection(question: &Question<'_>, home: &Rc<File>, index: usize, new: &str) -> Option<String> {
    let context = &question.context;
    if let Some(rule) = context.guide().refuse_id(new) {
        return Some(format!("{} cannot be an id: {rule}", quoted(new)));
    }
    let scopes = referring_files(question, home).into_iter().map(|file| context.guide().id_scope(context, &file));
    let mut rivals = scopes.filter(|scope| scope.iter().any(|file| file.path == home.path)).flatten();
    rivals.find_map(|file| {
        let other = context.with_id(&file, new).filter(|other| file.path != home.path || *other != index)?;
        let line = question.index.extent(&file, file.sketch.element(other).name_range()).start.line + 1;
        Some(format!("the id {} is taken, in line {line} of {}", quoted(new), quoted(file.name())))
    })
}

pub(in crate::lsp) fn rename(question: &Question<'_>, new: &str) -> Option<Result<WorkspaceEdit, Refusal>> {
    let context = &question.context;
    let (_, home, index) = id_at_cursor(context)?;
    if let Some(objection) = objection(question, &home, index, new) {
        return Some(Err((ErrorCode::RequestFailed, objection)));
    }
    let (mut action, written) = (Action::default(), escape_markup(new).replace('\'', "&apos;"));
    let mut replace = |file: &File, range| {
        let edit = TextEdit::new(question.index.extent(file, range), written.clone());
        action.edits.entry(file.path.clone()).or_default().push(edit);
    };
    replace(&home, context.id(&home, home.sketch.element(index))?.range?);
    for_each_link_into(question, &home, |file, link| {
        link.ids.into_iter().filter(|(_, named)| *named == index).for_each(|(range, _)| replace(file, range));
    });
    Some(Ok(workspace_edit(action, question.workspace, question.client)))
}
