//! What a case file says.

use std::path::{Path, PathBuf};

use serde::Deserialize;

/// One case file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Subject {
    /// `AREA/SUBJECT`.
    #[serde(skip)]
    pub name: String,
    /// The folder that the file is in.
    #[serde(skip)]
    pub area: PathBuf,
    #[serde(rename = "case")]
    pub cases: Vec<Case>,
}

impl Subject {
    pub fn read(name: &str, file: &Path) -> Result<Self, String> {
        let text = std::fs::read_to_string(file).map_err(|error| error.to_string())?;
        let subject: Self = toml::from_str(&text).map_err(|error| error.to_string())?;
        Ok(Self { name: name.to_owned(), area: file.parent().unwrap().to_owned(), ..subject })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Case {
    pub name: String,
    pub clause: String,
    pub base: Option<String>,
    #[serde(default)]
    pub args: Vec<String>,
    #[serde(default)]
    pub edits: Vec<Edit>,
    #[serde(default)]
    pub expect: Vec<String>,
    pub causes: Option<usize>,
    pub shows: Option<String>,
    /// Whether the explanation of its rule shows this case in preference to others.
    #[serde(default)]
    pub example: bool,
    #[serde(default)]
    pub twin_allows: Vec<String>,
    #[serde(default)]
    pub fix_uncovers: Vec<String>,
}

impl Case {
    /// The codes that the faulty form must give.
    pub fn codes(&self) -> impl Iterator<Item = &str> {
        self.expect.iter().filter_map(|expected| expected.split(' ').next())
    }

    /// What another validator's harness needs to know.
    pub fn description(&self) -> serde_json::Value {
        let codes: Vec<_> = self.codes().collect();
        serde_json::json!({
            "name": self.name, "clause": self.clause, "args": self.args, "codes": codes, "twin_allows": self.twin_allows
        })
    }
}

#[derive(Clone, Copy)]
pub enum Form {
    Invalid,
    Valid,
    /// With only the edits that both forms have.
    Unedited,
}

impl Form {
    pub fn name(self) -> &'static str {
        match self {
            Self::Invalid => "invalid",
            Self::Valid => "valid",
            Self::Unedited => "unedited",
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Edit {
    pub file: Option<String>,
    pub find: Option<String>,
    invalid: Option<Content>,
    valid: Option<Content>,
    both: Option<Content>,
    encoding: Option<String>,
    valid_encoding: Option<String>,
    /// In the faulty form, the file is a symbolic link to this path.
    pub link: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
pub enum Content {
    Text(String),
    Present(bool),
}

impl Edit {
    /// The content and the encoding in one form; `None` leaves either as it is.
    pub fn in_form(&self, form: Form) -> (Option<&Content>, Option<&str>) {
        let (content, encoding) = match form {
            Form::Invalid => (&self.invalid, &self.encoding),
            Form::Valid => (&self.valid, &self.valid_encoding),
            Form::Unedited => (&None, &None),
        };
        (content.as_ref().or(self.both.as_ref()), encoding.as_deref())
    }
}
