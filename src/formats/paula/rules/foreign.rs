//! XML of no known format in the folder of a document.

use std::sync::Arc;

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::paula::model::{Folder, namespace, survey};

rules! {
    /// A file in the place of a layer is XML, but not PAULA.
    ///
    /// The annoSet lists it and it is named as the layers are, or it is a web page or the error message of a server,
    /// saved under the layer's name. The layer is then lost: get the file again. Any other XML that an annoSet lists
    /// gets a warning, since tools will try to read it as a layer.
    NOT_A_LAYER = "paula::not-a-layer", Error;
}

/// What the roots of web pages and of servers' error messages are called, or end in.
const ERROR_ROOTS: [&str; 8] = ["html", "error", "errors", "exception", "fault", "envelope", "response", "problem"];

/// Checks the file `name`, which the annoSet may list at `entry`. Returns whether an annoSet can list it without an
/// error.
pub(super) fn check(folder: &Folder<'_>, name: &str, entry: Option<(usize, Span)>, job: &mut Job<'_>) -> bool {
    let Some(document) = folder.others.get(name).and_then(|entry| survey::open(folder, entry)) else { return true };
    let root = document.root();
    let is_error_page = ERROR_ROOTS.iter().any(|known| root.qname().local().to_ascii_lowercase().ends_with(known));
    let is_lost = is_error_page || is_named_as_layer(folder, name);
    // The pointers into the file have their own finding.
    if (entry.is_some() || is_error_page) && folder.absent.find(name).is_none() {
        let (what, help) = match (is_error_page, is_lost) {
            (true, _) => ("a web page or an error message", "a download seems to have failed; get this layer again"),
            (_, true) => (
                "XML of another kind",
                "restore the layer; if this file is none, move it out of the folder and remove its entry",
            ),
            _ => (
                "XML of another kind",
                "tools will try to read it as a layer; move it out of the folder and remove its entry",
            ),
        };
        let mut finding =
            Finding::new(&NOT_A_LAYER, root.name_span(), format!("{} is {what}, not a PAULA file", quoted(name)))
                .in_file(&Arc::clone(document.path()))
                .label("expected `paula`")
                .help(help);
        if let Some((file, span)) = entry {
            finding = finding.related_in(folder.layers[file].path, span, "listed as a layer here");
        }
        if is_error_page {
            finding = finding
                .cause(Cause::in_corpus(NOT_A_LAYER.code()).named("{count} layers are web pages or error messages"));
        }
        job.report(if is_lost { finding } else { finding.warning() });
    }
    !is_lost
}

/// Whether `name` starts as the name of a layer does, or has a namespace, a document and a type.
fn is_named_as_layer(folder: &Folder<'_>, name: &str) -> bool {
    let start = |name| namespace(name).split('_').next();
    name.matches('.').count() > 2 || folder.layers.iter().any(|layer| start(&layer.name) == start(name))
}
