//! Name classes (4.8 to 4.10, and the constraints of 4.16).

use super::markup::{Markup, Read, Written};
use super::outline::Place;
use super::read::Reader;
use crate::diagnostic::wording::quoted;
use crate::schema::datatype::Context;
use crate::schema::grammar::NameClass;

/// As 4.16 spells it, without the final slash.
const XMLNS: &str = "http://www.w3.org/2000/xmlns";

/// What a name class stands in.
#[derive(Clone, Copy)]
struct Within {
    attribute: bool,
    except_of: Option<&'static str>,
}

impl Reader<'_> {
    /// The name class of an `element` or an `attribute`, its place, and the children that follow it.
    pub(super) fn name_of<'c, 't>(
        &mut self,
        markup: Markup<'t>,
        children: &'c [Markup<'t>],
    ) -> Read<(NameClass, Place, &'c [Markup<'t>])> {
        let within = Within { attribute: markup.name() == "attribute", except_of: None };
        if let Some(name) = markup.attribute("name") {
            let namespace = if within.attribute && markup.attribute("ns").is_none() { "" } else { markup.namespace };
            return Ok((self.qname(markup, &name, namespace, within)?, name.place, children));
        }
        match children.split_first() {
            Some((&first, rest)) if matches!(first.name(), "name" | "anyName" | "nsName" | "choice") => {
                Ok((self.name_class(first, within)?, first.place(), rest))
            }
            _ => {
                let fault = markup.fault(format!("this `{}` has no name", markup.name()));
                Err(fault.help("add `name=\"…\"`, or start its content with a name class such as `<anyName/>`").into())
            }
        }
    }

    fn name_class(&mut self, markup: Markup<'_>, within: Within) -> Read<NameClass> {
        markup.allow_attributes(&[])?;
        match (markup.name(), within.except_of) {
            ("name", _) => self.qname(markup, &markup.text()?, markup.namespace, within),
            ("choice", _) => self.name_choice(markup, within),
            (name @ "anyName", Some(outer)) | (name @ "nsName", Some(outer @ "nsName")) => {
                Err(markup.fault(format!("`{name}` cannot be an exception to `{outer}`")))
            }
            ("anyName", _) => Ok(NameClass::any().minus(&self.exceptions(markup, "anyName", within)?)),
            ("nsName", _) => {
                refuse_xmlns(within, markup.namespace, "", &markup.place())?;
                let exceptions = self.exceptions(markup, "nsName", within)?;
                Ok(self.outline.builder.namespace(markup.namespace).minus(&exceptions))
            }
            _ => Err(markup.unexpected(&["name", "anyName", "nsName", "choice"])),
        }
    }

    fn name_choice(&mut self, markup: Markup<'_>, within: Within) -> Read<NameClass> {
        let members = markup.children()?.into_iter();
        let members = members.map(|member| self.nested(member, |reader| reader.name_class(member, within)));
        match members.collect::<Read<Vec<_>>>()? {
            members if members.is_empty() => Err(markup.fault(format!("`{}` holds no name", markup.name()))),
            members => Ok(NameClass::union_of(members)),
        }
    }

    fn exceptions(&mut self, markup: Markup<'_>, kind: &'static str, within: Within) -> Read<NameClass> {
        match markup.children()?[..] {
            [] => Ok(NameClass::default()),
            [other, ..] if other.name() != "except" => Err(other.unexpected(&["except"])),
            [except] => {
                except.allow_attributes(&[])?;
                self.name_choice(except, Within { except_of: Some(kind), ..within })
            }
            [_, second, ..] => Err(second.fault(format!("`{kind}` can hold only one `except`"))),
        }
    }

    fn qname(&mut self, markup: Markup<'_>, name: &Written, unprefixed: &str, within: Within) -> Read<NameClass> {
        let (namespace, local) = match name.trimmed().split_once(':') {
            None => (unprefixed, name.trimmed()),
            Some((prefix, local)) => {
                let namespace = Context::namespace(&markup, name.check_ncname(prefix)?).ok_or_else(|| {
                    let fault = name.place.fault(format!("the prefix {} is not declared", quoted(prefix)));
                    fault.help(format!("add `xmlns:{prefix}=\"…\"` to the schema's root element"))
                })?;
                (namespace, local)
            }
        };
        refuse_xmlns(within, namespace, name.check_ncname(local)?, &name.place)?;
        Ok(self.outline.builder.name(namespace, local))
    }
}

fn refuse_xmlns(within: Within, namespace: &str, local: &str, place: &Place) -> Read<()> {
    if within.attribute && (namespace == XMLNS || (namespace, local) == ("", "xmlns")) {
        let fault = place.fault("a namespace declaration is not an attribute in RELAX NG");
        return Err(fault.help("remove it: declarations may stand on any element").into());
    }
    Ok(())
}
