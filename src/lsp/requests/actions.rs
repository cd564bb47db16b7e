//! Quick fixes.

use std::ops::Range;

use gen_lsp_types::{self as lsp, CodeAction, CodeActionResponse, DocumentChange, TextEdit, WorkspaceEdit};

use super::Question;
use crate::formats::guide::Repair;
use crate::lsp::diagnostics::findings::{Action, Item};
use crate::lsp::protocol::Client;
use crate::lsp::workspace::Workspace;
use crate::source::line_end;

/// An action, and the diagnostic that it answers.
type Offered<'i> = (Action, Option<&'i Item>);

/// The fixes that the diagnostics bring along.
pub(in crate::lsp) fn fixes(items: &[Item]) -> Vec<Offered<'_>> {
    items.iter().flat_map(|item| item.fixes.iter().map(move |fix| (fix.clone(), Some(item)))).collect()
}

/// All actions in a document of a known format, for the diagnostics at the cursor.
pub(in crate::lsp) fn in_document<'i>(question: &Question<'_>, items: &'i [Item]) -> Vec<Offered<'i>> {
    let context = &question.context;
    let repair = context.guide().repair(context, &|other| question.workspace.earlier(&context.file.path, other));
    let repair = repair.map(|repair| (action(question, repair), None));
    // A repair knows the edit, and so does better than the fixes for what that edit has done to other files.
    let fixes =
        fixes(items).into_iter().filter(|(_, item)| repair.is_none() || item.is_some_and(|it| it.rule.is_some()));
    let fixes: Vec<_> = fixes.map(|(fix, item)| (with_end_tag(question, fix), item)).collect();
    let silencers = items.iter().filter_map(|item| Some((ignore(question, item)?, Some(item))));
    fixes.into_iter().chain(repair).chain(silencers).collect()
}

fn action(question: &Question<'_>, Repair { title, edits }: Repair) -> Action {
    let mut action = Action { title, ..Action::default() };
    for (file, range, text) in edits {
        let edit = TextEdit::new(question.index.extent(&file, range), text);
        action.edits.entry(file.path.clone()).or_default().push(edit);
    }
    action
}

fn range(question: &Question<'_>, extent: lsp::Range) -> Range<usize> {
    let offset = |position| question.index.offset(&question.context.file, position);
    offset(extent.start)..offset(extent.end)
}

/// A fix that only renames a start tag must rename the end tag too.
fn with_end_tag(question: &Question<'_>, mut fix: Action) -> Action {
    let file = &question.context.file;
    if let Some(edits) = fix.edits.get_mut(&file.path)
        && let [edit] = &edits[..]
        && let range = range(question, edit.range)
        && let Some(element) = file.sketch.before(range.start).filter(|element| element.name_range() == range)
        && let Some(end) = element.end_name_range()
    {
        edits.push(TextEdit::new(question.extent(end), edit.new_text.clone()));
    }
    fix
}

fn ignore(question: &Question<'_>, item: &Item) -> Option<Action> {
    let sketch = &question.context.file.sketch;
    let code = item.code().filter(|_| item.is_ignorable && question.context.guide().heeds_comments(sketch))?;
    let Range { start, end } = range(question, item.extent?);
    let start = sketch.around(start)?.ancestors().find(|element| end <= element.range().end)?.range().start;
    let text = &sketch.text;
    let before = text[..start].trim_end_matches([' ', '\t']);
    let gap = if before.ends_with(['\n', '\r']) {
        format!("{}{}", line_end(text), &text[before.len()..start])
    } else {
        String::new()
    };
    let comment = format!("<!-- annolint-ignore {code} -->{gap}");
    let edits = vec![(question.context.file.clone(), start..start, comment)];
    Some(action(question, Repair { title: format!("Ignore {code} here"), edits }))
}

/// An action in the protocol's terms, if the client can carry it out.
pub(in crate::lsp) fn offer(
    action: Action,
    item: Option<&Item>,
    workspace: &Workspace,
    client: &Client,
) -> Option<CodeActionResponse> {
    (client.creates_files || action.creates.is_empty()).then(|| {
        CodeActionResponse::CodeAction(CodeAction {
            title: action.title.clone(),
            kind: Some(lsp::CodeActionKind::QuickFix),
            is_preferred: client.knows_preferred.then_some(action.is_certain),
            diagnostics: item.map(|item| vec![item.diagnostic.clone()]),
            edit: Some(workspace_edit(action, workspace, client)),
            ..CodeAction::default()
        })
    })
}

/// Edits name the version that they are for where the client takes that, so that it can refuse them for another.
pub(super) fn workspace_edit(action: Action, workspace: &Workspace, client: &Client) -> WorkspaceEdit {
    if !client.takes_versioned_edits && action.creates.is_empty() {
        let changes = action.edits.into_iter().map(|(path, edits)| (workspace.uri(&path), edits));
        return WorkspaceEdit { changes: Some(changes.collect()), ..WorkspaceEdit::default() };
    }
    let creates = action.creates.iter().map(|path| lsp::CreateFile::new(workspace.uri(path), None, None).into());
    let edits = action.edits.into_iter().map(|(path, edits)| {
        let text_document = lsp::OptionalVersionedTextDocumentIdentifier {
            version: workspace.open.get(&path).map(|document| document.version),
            text_document_identifier: lsp::TextDocumentIdentifier::new(workspace.uri(&path)),
        };
        DocumentChange::from(lsp::TextDocumentEdit {
            text_document,
            edits: edits.into_iter().map(Into::into).collect(),
        })
    });
    WorkspaceEdit { document_changes: Some(creates.chain(edits).collect()), ..WorkspaceEdit::default() }
}
