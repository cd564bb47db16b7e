//! `data` and `value`, and the datatype libraries.

use super::markup::{Markup, Read, Written};
use super::outline::{Join, Part, Shape};
use super::read::Reader;
use crate::diagnostic::wording::{nearest, quoted};
use crate::schema::datatype::{Datatype, Facet};

pub(super) const XSD_LIBRARY: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
const DTD_LIBRARY: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

impl Reader<'_> {
    pub(super) fn data(&mut self, markup: Markup<'_>) -> Read<Part> {
        markup.allow_attributes(&["type"])?;
        let mut datatype = find(markup.library, &markup.required("type")?)?;
        let children = markup.children()?;
        let (params, rest) = children.split_at(children.iter().take_while(|child| child.name() == "param").count());
        if let Some(first) = params.first() {
            if markup.library != XSD_LIBRARY {
                let fault = first.fault("the datatypes of this library take no parameters");
                return Err(fault.help(format!("add `datatypeLibrary=\"{XSD_LIBRARY}\"`")).into());
            }
            datatype = restrict(&datatype, params)?;
        }
        let except = match *rest {
            [] => None,
            [other, ..] if other.name() != "except" => return Err(other.unexpected(&["param", "except"])),
            [except] => {
                except.allow_attributes(&[])?;
                Some(self.patterns(Join::Choice, except, &except.children()?)?)
            }
            [_, second, ..] => return Err(second.fault("nothing can follow `except`")),
        };
        Ok(self.outline.add(Shape::Data { datatype, except }, &markup.place()))
    }

    pub(super) fn value(&mut self, markup: Markup<'_>) -> Read<Part> {
        markup.allow_attributes(&["type"])?;
        let datatype = markup.attribute("type").map_or(Ok(Datatype::token()), |name| find(markup.library, &name))?;
        let Written { text, place } = markup.text()?;
        let value = datatype.value(&text, &markup).map_err(|reason| {
            place.fault(format!("{} is not {}", quoted(&text), datatype.description())).label(reason.cause)
        })?;
        let pattern = self.outline.builder.value(&datatype, value, &text);
        Ok(self.outline.add(Shape::Value(pattern), &markup.place()))
    }
}

/// The datatype of this `name` in `library`.
pub(super) fn find(library: &str, name: &Written) -> Read<Datatype> {
    let local = name.ncname()?;
    let found = match (library, local) {
        ("", "string") => Some(Datatype::string()),
        ("", "token") => Some(Datatype::token()),
        (XSD_LIBRARY, _) | (DTD_LIBRARY, "ID" | "IDREF" | "IDREFS") => Datatype::builtin(local),
        ("" | DTD_LIBRARY, _) => None,
        _ => {
            let fault = name.place.fault(format!("the datatype library {} is not supported", quoted(library)));
            return Err(fault.help(format!("use `{XSD_LIBRARY}`")).into());
        }
    };
    found.ok_or_else(|| {
        let fault = name.place.fault(format!("there is no datatype {} in this library", quoted(local)));
        Box::new(match library {
            XSD_LIBRARY => fault.did_you_mean(nearest(local, Datatype::builtin_names())),
            _ => fault.help(format!("for the datatypes of XSD, add `datatypeLibrary=\"{XSD_LIBRARY}\"`")),
        })
    })
}

fn restrict(datatype: &Datatype, params: &[Markup<'_>]) -> Read<Datatype> {
    let mut written = Vec::new();
    for param in params {
        param.allow_attributes(&["name"])?;
        written.push((param.required("name")?, param.text()?));
    }
    let facets =
        written.iter().zip(params).map(|((name, value), param)| Facet::new(name.trimmed(), &value.text, param));
    datatype.with_params(&facets.collect::<Vec<_>>()).map_err(|error| {
        let (name, value) = &written[error.index.min(written.len() - 1)];
        let mut fault = if error.in_name { name } else { value }.place.fault(error.message);
        fault.help = error.help;
        fault.into()
    })
}
