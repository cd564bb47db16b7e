//! What the client has said of itself.

use gen_lsp_types::{
    ClientCompletionItemOptions, ClientInfo, CodeActionClientCapabilities, DiagnosticsCapabilities,
    DidChangeWatchedFilesClientCapabilities, DocumentSymbolClientCapabilities, InlayHintWorkspaceClientCapabilities,
    PositionEncodingKind, RenameClientCapabilities, ResourceOperationKind, Uri, WorkspaceEditClientCapabilities,
    WorkspaceFolder,
};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::lsp::buffer::Columns;

/// The command by which VS Code and its relatives open the list of completions.
const SUGGEST: &str = "editor.action.triggerSuggest";

#[derive(Default)]
pub(in crate::lsp) struct Client {
    pub process: Option<u32>,
    pub folders: Vec<Uri>,
    pub columns: Columns,
    /// Whether it wants the diagnostics of files that are not open.
    pub wants_workspace: bool,
    /// Its command for asking for completions again.
    pub suggest_command: Option<String>,
    pub takes_snippets: bool,
    pub shows_label_details: bool,
    pub shows_related: bool,
    pub links_codes: bool,
    pub takes_actions: bool,
    pub knows_preferred: bool,
    pub takes_versioned_edits: bool,
    pub creates_files: bool,
    pub nests_symbols: bool,
    pub prepares_rename: bool,
    pub watches_files: bool,
    pub refreshes_hints: bool,
}

/// Our own `initializationOptions`.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Wishes {
    check_workspace: Option<bool>,
    suggest_command: Option<String>,
}

/// Each part is read by itself, so that one that a client gets wrong costs only its own features.
fn part<T: DeserializeOwned>(params: &Value, pointer: &str) -> Option<T> {
    T::deserialize(params.pointer(pointer)?).ok()
}

fn can<T: DeserializeOwned + Default>(params: &Value, pointer: &str) -> T {
    part(params, &format!("/capabilities/{pointer}")).unwrap_or_default()
}

impl Client {
    /// From the parameters of `initialize`.
    pub fn new(params: &Value) -> Self {
        let items: ClientCompletionItemOptions = can(params, "textDocument/completion/completionItem");
        let diagnostics: DiagnosticsCapabilities = can(params, "textDocument/publishDiagnostics");
        let actions: Option<CodeActionClientCapabilities> = can(params, "textDocument/codeAction");
        let symbols: DocumentSymbolClientCapabilities = can(params, "textDocument/documentSymbol");
        let rename: RenameClientCapabilities = can(params, "textDocument/rename");
        let edits: WorkspaceEditClientCapabilities = can(params, "workspace/workspaceEdit");
        let watching: DidChangeWatchedFilesClientCapabilities = can(params, "workspace/didChangeWatchedFiles");
        let hints: InlayHintWorkspaceClientCapabilities = can(params, "workspace/inlayHint");
        let encodings: Vec<PositionEncodingKind> = can(params, "general/positionEncodings");
        let wishes: Wishes = part(params, "/initializationOptions").unwrap_or_default();
        let folders: Vec<WorkspaceFolder> = part(params, "/workspaceFolders").unwrap_or_default();
        let mut folders: Vec<Uri> = folders.into_iter().map(|folder| folder.uri).collect();
        if folders.is_empty() {
            folders.extend(part::<Uri>(params, "/rootUri"));
        }
        // The protocol has no capability for this command, and an editor that lacks it complains.
        let is_other_editor =
            part::<ClientInfo>(params, "/clientInfo").is_some_and(|info| !info.name.starts_with("Visual Studio Code"));
        Self {
            process: part(params, "/processId"),
            folders,
            columns: if encodings.contains(&PositionEncodingKind::UTF8) { Columns::Utf8 } else { Columns::Utf16 },
            wants_workspace: wishes.check_workspace != Some(false),
            suggest_command: wishes.suggest_command.or_else(|| (!is_other_editor).then(|| SUGGEST.to_owned())),
            takes_snippets: items.snippet_support == Some(true),
            shows_label_details: items.label_details_support == Some(true),
            shows_related: diagnostics.related_information == Some(true),
            links_codes: diagnostics.code_description_support == Some(true),
            takes_actions: actions.as_ref().is_none_or(|actions| actions.code_action_literal_support.is_some()),
            knows_preferred: actions.is_some_and(|actions| actions.is_preferred_support == Some(true)),
            takes_versioned_edits: edits.document_changes == Some(true),
            creates_files: edits.resource_operations.is_some_and(|all| all.contains(&ResourceOperationKind::Create)),
            nests_symbols: symbols.hierarchical_document_symbol_support == Some(true),
            prepares_rename: rename.prepare_support == Some(true),
            watches_files: watching.dynamic_registration == Some(true),
            refreshes_hints: hints.refresh_support == Some(true),
        }
    }
}
