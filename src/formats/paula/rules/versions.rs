//! What each version of PAULA allows (chapter 12). Every file is judged by its own version.

use super::dangling::UNKNOWN_ID;
use super::targets::WRONG_TARGET;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::paula::model::{Folder, Kind, Layer, Version};
use crate::formats::paula::pointer::is_plain_id;
use crate::xml::Value;

rules! {
    /// A mark has the type `virtual`, which only PAULA 0.9 allows.
    ///
    /// A virtual markable points at other marks and stands for their tokens. Remove the type and list those tokens:
    /// `(#tok_1,#tok_2,#tok_5)`.
    VIRTUAL_MARKABLE = "paula::virtual-markable", Error;

    /// Feats are used as pointing relations, in a way that their version does not provide for.
    ///
    /// The target of such a relation stood in `value` in PAULA 0.9, and in `target` from 1.0. Version 1.1 deprecates
    /// `target`, and reads `value="#mark_8"` as a plain label. Use a `relList`. One warning stands for the whole file.
    POINTING_FEAT = "paula::pointing-feat", Warning;

    /// A file uses something that came with PAULA 1.1, but declares an older version.
    ///
    /// Lists of pointing relations and metadata are new in 1.1. Tools read them all the same. Set `version="1.1"`.
    NEWER_FEATURE = "paula::newer-feature", Warning;
}

fn with_version(finding: Finding, layer: &Layer<'_>) -> Finding {
    finding.related(layer.head.version_span, "the version of this file")
}

#[cold]
pub(crate) fn check_mark_type(layer: &Layer<'_>, written: Value<'_>, job: &mut Job<'_>) {
    if let Some(version) = layer.head.version.filter(|&version| version > Version::V0_9)
        && written.as_str().trim_ascii() == "virtual"
    {
        let finding = layer.fault(
            &VIRTUAL_MARKABLE,
            written.span(),
            format!("PAULA {} has no virtual markables", version.as_str()),
        );
        job.report(with_version(finding, layer).help("remove the type, and point at the tokens of the marks instead"));
    }
}

/// The marks in a virtual markable must lie over the same tokenization as it does.
pub(crate) fn check_constituent(folder: &Folder<'_>, file: usize, target: usize, span: Span, job: &mut Job<'_>) {
    let tokens = |file: usize| {
        folder.layers[file].base.map(|base| &folder.layers[base]).filter(|base| base.kind == Kind::Tokens)
    };
    if let Some((own, other)) = tokens(file).zip(tokens(target)).filter(|(own, other)| own.name != other.name) {
        let message =
            format!("this span lies over {}, but the virtual markable over {}", other.quoted_name(), own.quoted_name());
        let finding = folder.layers[file].fault(&WRONG_TARGET, span, message);
        job.report(finding.help("a virtual markable may join only spans of its own tokenization"));
    }
}

/// For the first feat of a file that has a `target`.
#[cold]
pub(crate) fn check_feat_target(layer: &Layer<'_>, span: Span, job: &mut Job<'_>) {
    let (message, help) = match layer.head.version {
        Some(Version::V0_9) => ("feats have no `target` in PAULA 0.9", "set the version to 1.0"),
        Some(Version::V1_1) => {
            ("feats with a `target` are deprecated in PAULA 1.1", "write these relations as a `relList`")
        }
        _ => return,
    };
    job.report(with_version(layer.fault(&POINTING_FEAT, span, message), layer).help(help));
}

/// `values` are those with a `#`, file by file, each with whether it leads to a node. If none in a file does, they are
/// labels.
pub(crate) fn check_values(folder: &Folder<'_>, values: &[(usize, &str, Span, bool)], job: &mut Job<'_>) {
    for values in values.chunk_by(|a, b| a.0 == b.0) {
        let Some(&(file, value, span, _)) = values.iter().find(|(.., leads_to_node)| *leads_to_node) else { continue };
        let layer = &folder.layers[file];
        if layer.head.version == Some(Version::V1_1) {
            let message = format!("the value {} names a node, but in PAULA 1.1 it is only a label", quoted(value));
            let finding = with_version(layer.fault(&POINTING_FEAT, span, message), layer);
            job.report(finding.help("if these feats are meant as relations, write them as a `relList`"));
            continue;
        }
        let is_base_known = layer.base.is_some_and(|base| folder.layers[base].is_whole);
        for &(_, value, span, leads_to_node) in values {
            if is_base_known && !leads_to_node && value.strip_prefix('#').is_some_and(is_plain_id) {
                let message = format!("the value {} names no node, unlike others in this list", quoted(value));
                let finding = layer.fault(&UNKNOWN_ID, span, message).warning();
                job.report(finding.help("if it is the target of a relation, correct the id"));
            }
        }
    }
}

pub(crate) fn check_features(folder: &Folder<'_>, job: &mut Job<'_>) {
    for layer in &folder.layers {
        let Some(version) = layer.head.version.filter(|&version| version < Version::V1_1) else { continue };
        let feature = match (layer.kind, layer.base.map(|base| folder.layers[base].kind)) {
            (Kind::Relations, _) => "lists of pointing relations",
            (Kind::Feats | Kind::MultiFeats, Some(Kind::AnnoSet)) => "metadata",
            _ => continue,
        };
        let finding = layer.fault(
            &NEWER_FEATURE,
            layer.head.version_span,
            format!("PAULA {} has no {feature}", version.as_str()),
        );
        job.report(finding.related(layer.head.list_span, "new in 1.1").help("set the version to `1.1`"));
    }
}
