//! The fast path: plain tags and text, sixteen bytes at a time.
//!
//! It takes only what needs no second look: names that the general path has already met, values without references,
//! no namespace declarations, and nothing that a DTD amends. At anything else it stops, and never with a fault of its
//! own, so the two paths cannot disagree on what is wrong.

use wide::u8x16;

use super::batch::{Batch, Kind, RawAttribute, Slice, Token, flag};
use super::chars::is_space;
use super::chunk::is_stray;
use super::limits;
use super::names::Name;
use super::namespaces::{Namespaces, Role, is_declaration};
use super::scanner::{Open, Scanner};

/// Beyond this many attributes, looking for a repeated one needs the general path's table.
const ATTRIBUTE_LIMIT: usize = 24;
const CACHE_SIZE: usize = 512;
/// A name that is pushed out of its slot moves to the one with this bit flipped, which has the same role.
const NEIGHBOUR: usize = 2;

/// A name of at most fifteen bytes, padded with zeros.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ShortName(u128);

impl ShortName {
    /// Equal to no name.
    pub const NONE: Self = Self(u128::MAX);

    pub fn of(written: &str) -> Self {
        let mut bytes = [0; 16];
        match bytes[..15].get_mut(..written.len()) {
            Some(start) => start.copy_from_slice(written.as_bytes()),
            None => return Self::NONE,
        }
        Self(u128::from_le_bytes(bytes))
    }

    /// The first `length` bytes of `block`.
    #[inline(always)]
    fn within(block: &[u8; 16], length: usize) -> Self {
        const MASKS: [u128; 16] = {
            let (mut masks, mut length) = ([0; 16], 0);
            while length < 16 {
                masks[length] = (1 << (8 * length)) - 1;
                length += 1;
            }
            masks
        };
        Self(u128::from_le_bytes(*block) & MASKS[length & 15])
    }

    #[inline(always)]
    fn slot(self, role: Role) -> usize {
        let mixed = (self.0 as u64 ^ ((self.0 >> 64) as u64).rotate_left(29)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed >> 56) as usize * 2 + role as usize
    }
}

#[derive(Clone, Copy)]
struct Cached {
    short: ShortName,
    name: Name,
    /// The same for attributes that differ only in their prefix.
    expanded: Name,
    epoch: u64,
}

/// The names met lately. A collision costs a look-up in the full table, no more.
pub(super) struct NameCache {
    slots: Box<[Cached; CACHE_SIZE]>,
    /// Counts the changes to the namespaces in force.
    epoch: u64,
}

impl NameCache {
    pub fn new() -> Self {
        let empty = Cached { short: ShortName(0), name: Name(0), expanded: Name(0), epoch: 0 };
        Self { slots: Box::new([empty; CACHE_SIZE]), epoch: 1 }
    }

    pub fn forget(&mut self) {
        self.epoch += 1;
    }

    /// The name that starts at `at`, and its length.
    #[inline(always)]
    fn name(&mut self, text: &str, at: usize, role: Role, namespaces: &Namespaces) -> Option<(Cached, usize)> {
        let block = block(text.as_bytes(), at)?;
        let length = name_ends(u8x16::from_array(*block)).trailing_zeros() as usize;
        if length < 16 {
            let short = ShortName::within(block, length);
            let cached = self.slots[short.slot(role)];
            if cached.short == short && cached.epoch == self.epoch {
                return Some((cached, length));
            }
            let cached = self.slots[short.slot(role) ^ NEIGHBOUR];
            if cached.short == short && cached.epoch == self.epoch {
                return Some((cached, length));
            }
        }
        self.look_up(text, at, role, namespaces)
    }

    #[inline(never)]
    fn look_up(&mut self, text: &str, at: usize, role: Role, namespaces: &Namespaces) -> Option<(Cached, usize)> {
        let length =
            text.as_bytes()[at..].iter().position(|&byte| byte <= b' ' || matches!(byte, b'/' | b'=' | b'>'))?;
        let written = text.get(at..at + length).filter(|written| !is_declaration(written))?;
        let name = namespaces.known(written, role).filter(|name| !namespaces.names.list[name.index()].is_include())?;
        let short = ShortName::of(written);
        let cached = Cached { short, name, expanded: namespaces.names.expanded(name), epoch: self.epoch };
        let slot = short.slot(role);
        self.slots[slot ^ NEIGHBOUR] = std::mem::replace(&mut self.slots[slot], cached);
        Some((cached, length))
    }
}

#[inline(always)]
fn block(bytes: &[u8], at: usize) -> Option<&[u8; 16]> {
    bytes.get(at..at + 16)?.try_into().ok()
}

#[inline(always)]
fn equal(block: u8x16, byte: u8) -> u8x16 {
    block.simd_eq(u8x16::splat(byte))
}

#[inline(always)]
fn at_most(block: u8x16, byte: u8) -> u8x16 {
    block.min(u8x16::splat(byte)).simd_eq(block)
}

/// A bit for each byte that can end a name.
#[inline(always)]
fn name_ends(block: u8x16) -> u32 {
    (at_most(block, b' ') | equal(block, b'/') | equal(block, b'=') | equal(block, b'>')).to_bitmask()
}

/// The bytes that need a closer look anywhere. 0xEF starts U+FFFE and U+FFFF, which XML forbids.
#[inline(always)]
fn special(block: u8x16) -> u8x16 {
    equal(block, b'<') | equal(block, b'&') | equal(block, 0xEF)
}

/// Whether the character that starts with 0xEF at `at` is a lawful one.
fn is_lawful(bytes: &[u8], at: usize) -> bool {
    matches!(bytes.get(at..at + 3), Some(&[0xEF, second, third]) if second != 0xBF || third < 0xBE)
}

/// Where the plain text at `at` ends in a `<`, and whether it is blank.
#[inline(always)]
fn text_end(bytes: &[u8], mut at: usize) -> Option<(usize, bool)> {
    let mut visible = 0;
    loop {
        let block = u8x16::from_array(*block(bytes, at)?);
        let controls = at_most(block, 0x1F) & !(equal(block, b'\n') | equal(block, b'\t'));
        let stops = (special(block) | controls | equal(block, b']')).to_bitmask();
        let before_stop = stops.wrapping_sub(1) & !stops & 0xFFFF;
        visible |= !at_most(block, b' ').to_bitmask() & before_stop;
        if stops == 0 {
            at += 16;
            continue;
        }
        at += stops.trailing_zeros() as usize;
        match bytes[at] {
            b'<' => return Some((at, visible == 0)),
            b']' if *bytes.get(at + 1)? != b']' => {}
            0xEF if is_lawful(bytes, at) => {}
            _ => return None,
        }
        (visible, at) = (1, at + 1);
    }
}

/// Where the plain attribute value at `at` ends in `quote`.
#[inline(always)]
fn value_end(bytes: &[u8], mut at: usize, quote: u8) -> Option<usize> {
    loop {
        let block = u8x16::from_array(*block(bytes, at)?);
        let stops = (special(block) | at_most(block, 0x1F) | equal(block, quote)).to_bitmask();
        if stops == 0 {
            at += 16;
            continue;
        }
        at += stops.trailing_zeros() as usize;
        if bytes[at] == quote {
            return Some(at);
        }
        at += is_lawful(bytes, at).then_some(1)?;
    }
}

impl Scanner {
    /// Scans from `at` for as long as everything is plain, and returns where it stopped.
    pub(super) fn scan_plain(&mut self, text: &str, mut at: usize, batch: &mut Batch) -> usize {
        let bytes = text.as_bytes();
        loop {
            // In a file from Windows, nearly every text is CR LF and an indent. Its value is its source without the CR.
            let value_start = if bytes.get(at..at + 2) == Some(b"\r\n") { at + 1 } else { at };
            let Some((tag, is_blank)) = text_end(bytes, value_start) else { return at };
            // A comment belongs to the text around it.
            let Some(&second) = bytes.get(tag + 1).filter(|byte| !matches!(byte, b'!' | b'?')) else { return at };
            if tag > at {
                let (source, flags) = (Slice::new(at, tag), if is_blank { flag::BLANK } else { 0 });
                batch.tokens.push(Token {
                    kind: Kind::Text,
                    flags,
                    declarations: 0,
                    name: Name(0),
                    source,
                    content: Slice::new(value_start, tag),
                });
            }
            let first_attribute = batch.attributes.len();
            let end = if second == b'/' {
                self.plain_end_tag(bytes, tag, batch)
            } else {
                self.plain_start_tag(text, tag, batch)
            };
            let Some(end) = end else {
                batch.attributes.truncate(first_attribute);
                // A `<` that starts nothing belongs to the text around it, too.
                if tag > at && is_stray(&text[tag..]) {
                    batch.tokens.pop();
                    return at;
                }
                return tag;
            };
            at = end;
        }
    }

    #[inline(always)]
    fn plain_end_tag(&mut self, bytes: &[u8], start: usize, batch: &mut Batch) -> Option<usize> {
        let block = block(bytes, start + 2)?;
        let length = equal(u8x16::from_array(*block), b'>').to_bitmask().trailing_zeros() as usize;
        let &Open { short, name, .. } = self.open.last()?;
        // The padding is zeros, so a zero at the end of what is written would go unseen.
        if length >= 16 || ShortName::within(block, length) != short || bytes[start + 1 + length] == 0 {
            return None;
        }
        self.open.pop();
        let source = Slice::new(start, start + length + 3);
        batch.tokens.push(Token {
            kind: Kind::End,
            flags: 0,
            declarations: 0,
            name,
            source,
            content: Slice::default(),
        });
        Some(start + length + 3)
    }

    #[inline(always)]
    fn plain_start_tag(&mut self, text: &str, start: usize, batch: &mut Batch) -> Option<usize> {
        let bytes = text.as_bytes();
        let (Cached { short, name, .. }, length) = self.cache.name(text, start + 1, Role::Element, &self.namespaces)?;
        let first = batch.attributes.len();
        let mut at = start + 1 + length;
        // A bit for each attribute name so far, to look for a repeated one only where two bits coincide.
        let mut seen = 0u64;
        let (end, flags) = loop {
            let spaced = is_space(*bytes.get(at)?);
            at += usize::from(spaced);
            match *bytes.get(at)? {
                b'>' => break (at + 1, 0),
                b'/' => break ((*bytes.get(at + 1)? == b'>').then_some(at + 2)?, flag::SELF_CLOSING),
                byte if is_space(byte) => continue,
                _ if !spaced => return None,
                _ => {}
            }
            let (cached, length) = self.cache.name(text, at, Role::Attribute, &self.namespaces)?;
            let &[b'=', quote @ (b'"' | b'\'')] = bytes.get(at + length..at + length + 2)? else { return None };
            let bit = 1 << (cached.expanded.0 & 63);
            if seen & bit != 0 && self.may_repeat(&batch.attributes[first..], cached.expanded) {
                return None;
            }
            seen |= bit;
            let value_start = at + length + 2;
            let value = Slice::new(value_start, value_end(bytes, value_start, quote)?);
            batch.attributes.push(RawAttribute {
                name: cached.name,
                flags: 0,
                name_start: at as u32,
                source: value,
                value,
            });
            at = value.end as usize + 1;
        };
        if self.open.len() >= limits::DEPTH
            || self.amendments.is_some() && self.may_amend(name, &batch.attributes[first..], text)
        {
            return None;
        }
        let (source, content) = (Slice::new(start, end), Slice::new(first, batch.attributes.len()));
        batch.tokens.push(Token { kind: Kind::Start, flags, declarations: 0, name, source, content });
        if flags == 0 {
            self.open.push(Open { short, start: batch.origin + start as u64, name, declarations: 0, is_written: true });
        } else {
            batch.tokens.push(Token {
                kind: Kind::End,
                flags,
                declarations: 0,
                name,
                source,
                content: Slice::default(),
            });
        }
        Some(end)
    }

    #[cold]
    fn may_repeat(&self, earlier: &[RawAttribute], expanded: Name) -> bool {
        earlier.len() > ATTRIBUTE_LIMIT
            || earlier.iter().any(|other| self.namespaces.names.expanded(other.name) == expanded)
    }
}
