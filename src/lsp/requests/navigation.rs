//! Hover, go to definition, find references, and the two tags of an element.

use std::ops::Range;
use std::rc::Rc;

use gen_lsp_types::{Hover, LinkedEditingRanges, Location, MarkupContent, MarkupKind};

use super::{Question, Spot, links_of, spot, touches};
use crate::formats::guide::{Choice, Context, Defined, File, Link, Slot, Target, Values, documentation, words};
use crate::xml::sketch::{Element, range_of};

/// The links of the attribute at the cursor.
fn links_at_cursor(context: &Context) -> Vec<Link> {
    let links = |element, attribute| context.guide().links(context, &context.file, element, &attribute);
    match spot(context) {
        Some(Spot::Value(element, attribute)) => links(element, attribute),
        Some(Spot::AttributeName(element, range)) => {
            element.attributes().filter(|it| it.name_range == range).flat_map(|it| links(element, it)).collect()
        }
        Some(Spot::ElementName(element)) => links_of(context, &context.file, element),
        _ => Vec::new(),
    }
}

fn link_at_cursor(context: &Context) -> Option<Link> {
    let mut links = links_at_cursor(context);
    let index = links.iter().rposition(|link| link.range.start <= context.offset).unwrap_or(0);
    (index < links.len()).then(|| links.swap_remove(index))
}

/// The entry of a set, a vocabulary or a declaration that the name or value at the cursor stands for.
fn choice_at_cursor(context: &Context) -> Option<(Range<usize>, Choice)> {
    let listed = |slot: Slot<'_>| match context.guide().layer(slot).map(|_| context.guide().values(context, slot)) {
        Some(Values::Open(choices) | Values::Closed(choices)) => choices,
        _ => Vec::new(),
    };
    let (range, value, choices) = match spot(context)? {
        Spot::Value(element, attribute) => {
            let slot = Slot { element, attribute: Some(&attribute) };
            let (Values::Open(choices) | Values::Closed(choices)) = context.guide().values(context, slot) else {
                return None;
            };
            (attribute.range.clone()?, attribute.value().into_owned(), choices)
        }
        Spot::AttributeName(element, range) => {
            let mut choices = Vec::new();
            context.guide().admit_attributes(context, element, &mut choices);
            (range.clone(), context.file.sketch.text[range].to_owned(), choices)
        }
        Spot::Content(element) => {
            let choices = Some(listed(Slot { element, attribute: None })).filter(|choices| !choices.is_empty())?;
            (element.content(), element.text().trim().to_owned(), choices)
        }
        Spot::ElementName(_) => return None,
    };
    Some((range, choices.into_iter().find(|choice| choice.value == value && choice.defined.is_some())?))
}

pub(in crate::lsp) fn hover(question: &Question<'_>) -> Option<Hover> {
    let context = &question.context;
    let (format, links) = (context.unit.format, links_at_cursor(context));
    let described = || choice_at_cursor(context).map(|(range, it)| (range, format!("{}: {}", it.value, it.detail)));
    let (range, words, meaning) = match spot(context)? {
        Spot::ElementName(element) => {
            let points = context.guide().own_words(element).is_none();
            let words = points.then(|| words::of_element(context, &context.file, element.index));
            let parent = element.parent().map_or("", Element::name);
            (element.name_range(), words, documentation::of_element(format, parent, element.name()))
        }
        Spot::AttributeName(element, range) => {
            let words =
                if links.is_empty() { described().map(|it| it.1) } else { Some(words::of_links(context, links)) };
            let name = &context.file.sketch.text[range.clone()];
            (range, words, documentation::of_attribute(format, element.name(), name))
        }
        Spot::Value(_, attribute) if !links.is_empty() => {
            (attribute.range?, Some(words::of_links(context, links)), None)
        }
        _ => described().map(|(range, text)| (range, Some(text), None))?,
    };
    let paragraphs: Vec<&str> = words.as_deref().into_iter().chain(meaning).filter(|it| !it.is_empty()).collect();
    // Plain text, so that nothing in a document can become a link or an image.
    let contents = MarkupContent::new(MarkupKind::PlainText, paragraphs.join("\n\n"));
    (!paragraphs.is_empty()).then(|| Hover::new(contents.into(), Some(question.extent(range))))
}

fn id_range(context: &Context, file: &File, index: usize) -> Range<usize> {
    let element = file.sketch.element(index);
    context.id(file, element).and_then(|id| id.range).unwrap_or(element.name_range())
}

/// The element that a link names at the cursor, or else the first that it leads to.
fn element_of(link: &Link, offset: usize) -> Option<usize> {
    link.ids.iter().find(|(range, _)| touches(range, offset)).or(link.ids.first()).map(|(_, index)| *index)
}

pub(in crate::lsp) fn definition(question: &Question<'_>) -> Option<Location> {
    let context = &question.context;
    let Some(link) = link_at_cursor(context) else {
        return Some(match choice_at_cursor(context)?.1.defined? {
            Defined::Sketched(file, range) => question.location(&file, range),
            Defined::Read(path, span) => {
                let file = question.open(&path);
                question.location(&file, range_of(&file.sketch.text, span))
            }
        });
    };
    let range = match &link.target {
        Target::Elements(_) => id_range(context, &link.file, element_of(&link, context.offset)?),
        Target::Characters(index, range) => link.file.sketch.element(*index).characters(range.clone())?,
        Target::File => 0..0,
    };
    Some(question.location(&link.file, range))
}

/// The element whose tag the cursor is in, or that the pointer at the cursor names.
fn element_at_cursor(context: &Context) -> Option<(Rc<File>, usize)> {
    let named = link_at_cursor(context).and_then(|link| Some((element_of(&link, context.offset)?, link.file)));
    let own = || context.file.sketch.before(context.offset).filter(|element| element.has_in_tag(context.offset));
    named.map(|(index, file)| (file, index)).or_else(|| Some((context.file.clone(), own()?.index)))
}

/// The files that may point into `home`: those of the document, and those that are known to use `home`.
pub(super) fn referring_files(question: &Question<'_>, home: &Rc<File>) -> Vec<Rc<File>> {
    let context = &question.context;
    let members = context.unit.members.iter().map(|member| question.open(member));
    let users = question.results.users(&home.path).filter(|user| user.is_file()).map(|user| question.open(user));
    let files: Vec<Rc<File>> = members.chain([home.clone()]).chain(users).collect();
    let mut files: Vec<_> = files.iter().flat_map(|file| context.guide().id_scope(context, file)).collect();
    files.sort_by(|a, b| a.path.cmp(&b.path));
    files.dedup_by(|a, b| a.path == b.path);
    files
}

/// Calls `visit` with each link into `home`, and the file that it stands in.
pub(super) fn for_each_link_into(question: &Question<'_>, home: &Rc<File>, mut visit: impl FnMut(&File, Link)) {
    for file in referring_files(question, home) {
        for element in file.sketch.elements().take_while(|it| it.index % 4096 != 0 || !(question.is_cancelled)()) {
            let links = links_of(&question.context, &file, element).into_iter();
            links.filter(|link| link.file.path == home.path).for_each(|link| visit(&file, link));
        }
    }
}

pub(in crate::lsp) fn references(question: &Question<'_>, with_id: bool) -> Option<Vec<Location>> {
    let (home, index) = element_at_cursor(&question.context)?;
    let id = with_id.then(|| question.location(&home, id_range(&question.context, &home, index)));
    let mut found = Vec::from_iter(id);
    for_each_link_into(question, &home, |file, link| {
        let covers = matches!(&link.target, Target::Elements(indices) if indices.contains(&index));
        if covers || link.ids.iter().any(|(_, named)| *named == index) {
            found.push(question.location(file, link.range));
        }
    });
    Some(found)
}

/// The name in a start tag and in its end tag, with the cursor on either.
pub(in crate::lsp) fn linked_tags(question: &Question<'_>) -> Option<LinkedEditingRanges> {
    let Context { file, offset, .. } = &question.context;
    let names = |element: Element<'_>| Some([element.name_range(), element.end_name_range()?]);
    let mut pairs = file.sketch.before(*offset)?.ancestors().filter_map(names);
    let pair = pairs.find(|pair| pair.iter().any(|name| touches(name, *offset)))?;
    // The pattern ends the link at a space, after which the attributes go into the start tag alone.
    let word_pattern = Some(r#"[^\s<>/="']+"#.to_owned());
    Some(LinkedEditingRanges { ranges: pair.map(|name| question.extent(name)).into(), word_pattern })
}
