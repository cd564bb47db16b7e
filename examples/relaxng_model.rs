//! Checks a word list against a schema that is built in Rust.
//!
//! `cargo run --example relaxng_model --features relaxng-model`

use annolint::{Checker, Error, Options};
use relaxng_model::{Name, Pattern, Schema};

const LEXICON: &str = r#"<lexicon>
  <entry count="12">house</entry>
  <entry cuont="3">garden</entry>
  <entry count="many">tree</entry>
</lexicon>"#;

fn element(name: &str, content: Pattern) -> Pattern {
    Pattern::Element { name: Name::new(name), pattern: Box::new(content) }
}

fn lexicon() -> Schema {
    let number = Pattern::Data { datatype: "nonNegativeInteger".into() };
    let count = Pattern::Attribute { name: Name::new("count"), pattern: Box::new(number) };
    let mut schema = Schema::new(element("lexicon", Pattern::ZeroOrMore(Box::new(Pattern::Ref("entry".into())))));
    schema.definitions.insert("entry".into(), element("entry", Pattern::group(vec![count, Pattern::Text])));
    schema
}

/// The line and code of each fault in `text`.
fn faults(schema: &Schema, text: &str) -> Result<Vec<String>, Error> {
    let report = Checker::with_relaxng_model(Options::default(), schema)?.check_text("lexicon.xml", text)?;
    Ok(report.diagnostics.iter().map(|fault| format!("line {}: {}", fault.location.line, fault.code())).collect())
}

fn main() -> Result<(), Error> {
    println!("{}", faults(&lexicon(), LEXICON)?.join("\n"));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_each_fault_and_no_other() {
        let found = faults(&lexicon(), LEXICON).unwrap();
        assert_eq!(found, ["line 3: schema::unknown-attribute", "line 4: schema::invalid-value"]);
        assert!(faults(&lexicon(), "<lexicon/>").unwrap().is_empty());
    }

    #[test]
    fn refuses_a_broken_model() {
        let mut schema = lexicon();
        schema.definitions.insert("entry".into(), Pattern::Ref("entry".into()));
        let error = faults(&schema, LEXICON).unwrap_err().to_string();
        assert!(error.starts_with("<entry>") && error.contains("refers to itself"), "{error}");
        schema.definitions.clear();
        assert!(faults(&schema, LEXICON).unwrap_err().to_string().contains("no pattern is defined as `entry`"));
    }
}
