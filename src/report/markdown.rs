//! The little Markdown that the explanations of rules use.

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Block {
    /// On one line, with code in backticks.
    Paragraph(String),
    /// A paragraph of a list.
    Item(String),
    /// Lines, each with its end.
    Code(String),
}

pub(super) fn blocks(text: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut lines = text.lines();
    let mut is_open = false;
    while let Some(line) = lines.next() {
        let was_open = std::mem::replace(&mut is_open, true);
        match (line.strip_prefix("- "), blocks.last_mut()) {
            _ if line.is_empty() => is_open = false,
            _ if line.starts_with("```") => {
                let code = lines.by_ref().take_while(|line| !line.starts_with("```"));
                blocks.push(Block::Code(code.flat_map(|line| [line, "\n"]).collect()));
            }
            (Some(item), _) => blocks.push(Block::Item(item.to_owned())),
            (None, Some(Block::Paragraph(open) | Block::Item(open))) if was_open => open.extend([" ", line.trim()]),
            (None, _) => blocks.push(Block::Paragraph(line.to_owned())),
        }
    }
    blocks
}

#[cfg(test)]
mod tests {
    use super::Block::{Code, Item, Paragraph};

    #[test]
    fn joins_prose_and_keeps_code() {
        let found = super::blocks("a\nb\n\nc\n```xml\n<w>\n\n- x\n```\nd\n- e\n  f\n- g");
        let [a, c, code, d, e, g] = ["a b", "c", "<w>\n\n- x\n", "d", "e f", "g"].map(String::from);
        assert_eq!(found, [Paragraph(a), Paragraph(c), Code(code), Paragraph(d), Item(e), Item(g)]);
    }
}
