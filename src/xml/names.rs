//! Names of elements and attributes, interned once a document.

use std::sync::Arc;

use hashbrown::HashMap;

pub(crate) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub(crate) const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// A name as written together with its namespace, as a small number. It holds only within one document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Name(pub(super) u32);

impl Name {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a [`Name`] stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct QName {
    written: Box<str>,
    namespace: Arc<str>,
    local_start: usize,
}

impl QName {
    /// The name as it stands in the file: `xlink:href`.
    pub fn written(&self) -> &str {
        &self.written
    }

    /// The part after the prefix: `href`.
    pub fn local(&self) -> &str {
        &self.written[self.local_start..]
    }

    /// The prefix, or `""`.
    pub fn prefix(&self) -> &str {
        &self.written[..self.local_start.saturating_sub(1)]
    }

    /// The namespace, or `""`.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    pub fn is(&self, namespace: &str, local: &str) -> bool {
        self.local() == local && self.namespace() == namespace
    }
}

/// A namespace of one document, as a small number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Namespace(u32);

impl Namespace {
    pub const NONE: Self = Self(0);
    pub const XML: Self = Self(1);
    pub const XMLNS: Self = Self(2);
}

/// The names of one document.
pub(super) struct Names {
    pub list: Vec<Arc<QName>>,
    by_text: HashMap<(Namespace, Box<str>), Name>,
    /// For each name, the first that has the same namespace and local part, whatever its prefix.
    expanded: Vec<Name>,
    by_local: HashMap<(Namespace, Box<str>), Name>,
    namespaces: Vec<Arc<str>>,
    namespace_numbers: HashMap<Arc<str>, Namespace>,
}

/// Looks up `by_text` without making a `Box`.
#[derive(Hash)]
struct Key<'a>(Namespace, &'a str);

impl hashbrown::Equivalent<(Namespace, Box<str>)> for Key<'_> {
    fn equivalent(&self, key: &(Namespace, Box<str>)) -> bool {
        self.0 == key.0 && self.1 == &*key.1
    }
}

impl Names {
    pub fn new() -> Self {
        let mut names = Self {
            list: Vec::with_capacity(28),
            by_text: HashMap::with_capacity(28),
            expanded: Vec::with_capacity(28),
            by_local: HashMap::new(),
            namespaces: Vec::new(),
            namespace_numbers: HashMap::with_capacity(7),
        };
        for namespace in ["", XML_NAMESPACE, XMLNS_NAMESPACE] {
            names.namespace(namespace);
        }
        names
    }

    pub fn namespace(&mut self, address: &str) -> Namespace {
        if let Some(&known) = self.namespace_numbers.get(address) {
            return known;
        }
        let (number, address) = (Namespace(self.namespaces.len() as u32), Arc::<str>::from(address));
        self.namespaces.push(address.clone());
        self.namespace_numbers.insert(address, number);
        number
    }

    pub fn find(&self, namespace: Namespace, written: &str) -> Option<Name> {
        self.by_text.get(&Key(namespace, written)).copied()
    }

    pub fn add(&mut self, namespace: Namespace, written: &str) -> Name {
        let name = Name(self.list.len() as u32);
        let local_start = written.find(':').map_or(0, |colon| colon + 1);
        let address = self.namespaces[namespace.0 as usize].clone();
        self.list.push(Arc::new(QName { written: written.into(), namespace: address, local_start }));
        self.by_text.insert((namespace, written.into()), name);
        let first = match local_start {
            0 => name,
            _ => *self.by_local.entry((namespace, written[local_start..].into())).or_insert(name),
        };
        self.expanded.push(first);
        name
    }

    /// The same for two attribute names exactly if they name the same attribute.
    pub fn expanded(&self, name: Name) -> Name {
        self.expanded[name.index()]
    }
}

/// Remembers what each [`Name`] of one document means to its user, so that strings are compared once a name and not
/// once a tag.
///
/// ```text
/// let kind = self.kinds.get(tag.name(), || Kind::of(tag.qname()));
/// ```
#[derive(Clone, Debug)]
pub(crate) struct NameMap<T>(Vec<Option<T>>);

impl<T> Default for NameMap<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> NameMap<T> {
    #[inline(always)]
    pub fn get(&mut self, name: Name, meaning: impl FnOnce() -> T) -> T {
        match self.0.get(name.index()) {
            Some(Some(known)) => *known,
            _ => self.learn(name, meaning),
        }
    }

    #[cold]
    #[inline(never)]
    fn learn(&mut self, name: Name, meaning: impl FnOnce() -> T) -> T {
        if self.0.len() <= name.index() {
            self.0.resize((name.index() + 1).next_multiple_of(32), None);
        }
        *self.0[name.index()].insert(meaning())
    }
}
