//! Reads the bytes of a value as its fields, and writes each as Rust would.
//!
//! No pointer is followed. So a collection shows its length, and a `Box` shows nothing.

use super::layouts::Node;
use scoring::Field;

pub const LENGTH: &str = "len()";

/// The types of `std` that show a length. It is in a field with one of `LENGTH_FIELDS`.
const COLLECTIONS: [&str; 9] = [
    "Vec",
    "VecDeque",
    "String",
    "BinaryHeap",
    "LinkedList",
    "BTreeMap",
    "BTreeSet",
    "HashMap",
    "HashSet",
];
const LENGTH_FIELDS: [&str; 3] = ["len", "length", "items"];
/// The types of `std` that show the one value that they hold.
const WRAPPERS: [&str; 4] = ["Cell", "UnsafeCell", "Wrapping", "Saturating"];
/// The fields of other types from these crates mean nothing to a student.
const LIBRARIES: [&str; 6] = [
    "core::",
    "alloc::",
    "std::",
    "grader_",
    "lock_api::",
    "hashbrown::",
];
/// A longer array does not fit in a column of a schedule.
const MAX_ELEMENTS: usize = 8;

/// A value that has no fields is one field with an empty name.
pub fn fields(layout: Node, bytes: &[u8]) -> Vec<Field> {
    let whole = |name: &str, value: Option<String>| {
        Vec::from_iter(value.map(|value| Field {
            name: name.to_owned(),
            value,
        }))
    };
    let members = layout.elements();
    if let Some(variants) = members.first().filter(|it| it.is("variant_part")) {
        return whole("", variant(*variants, bytes));
    }
    if !layout.is("structure_type") {
        return whole("", simple_value(layout, bytes));
    }
    let module = layout.module();
    if LIBRARIES.iter().any(|it| module.starts_with(it)) {
        let name = layout.name().split('<').next().unwrap_or_default();
        if COLLECTIONS.contains(&name) {
            return whole(LENGTH, length(layout, bytes).map(|it| it.to_string()));
        }
        let inner = members.first().filter(|_| WRAPPERS.contains(&name));
        return inner.map_or(Vec::new(), |it| fields_of_member(*it, bytes));
    }
    let mut all = Vec::new();
    for member in &members {
        // The compiler calls the fields of a tuple `__0` and so on. An only one needs no name.
        let name = match member.name().strip_prefix("__") {
            Some(_) if members.len() == 1 => "",
            number => number.unwrap_or(member.name()),
        };
        let inner = fields_of_member(*member, bytes).into_iter();
        all.extend(inner.map(|it| Field {
            name: join(name, &it.name),
            ..it
        }));
    }
    all
}

pub fn join(outer: &str, inner: &str) -> String {
    match outer.is_empty() || inner.is_empty() {
        true => format!("{outer}{inner}"),
        false => format!("{outer}.{inner}"),
    }
}

fn open<'a, 'b>(member: Node<'a>, bytes: &'b [u8]) -> Option<(Node<'a>, &'b [u8])> {
    let layout = member.link("baseType")?;
    Some((layout, bytes.get(member.offset()..)?.get(..layout.bytes())?))
}

fn fields_of_member(member: Node, bytes: &[u8]) -> Vec<Field> {
    open(member, bytes).map_or(Vec::new(), |(layout, bytes)| fields(layout, bytes))
}

/// A value in one piece, or `..` if it has several fields or none that can be read.
fn briefly(fields: &[Field]) -> &str {
    match fields {
        [only] if only.name != LENGTH => &only.value,
        _ => "..",
    }
}

fn simple_value(layout: Node, bytes: &[u8]) -> Option<String> {
    if layout.is("array_type") {
        let element = layout.link("baseType").filter(|it| it.bytes() > 0)?;
        let values = Vec::from_iter(
            bytes
                .chunks(element.bytes())
                .map(|it| briefly(&fields(element, it)).to_owned()),
        );
        let is_useful = values.len() <= MAX_ELEMENTS && values.iter().any(|it| it != "..");
        return is_useful.then(|| format!("[{}]", values.join(", ")));
    }
    let bits = unsigned(bytes)?;
    if layout.is("enumeration_type") {
        let variants = layout.elements();
        let variant = variants
            .iter()
            .find(|it| has_tag(it.number("value"), bytes))?;
        return Some(variant.name().to_owned());
    }
    let unused = 128 - 8 * bytes.len();
    match (layout.get("encoding")?, bytes.len()) {
        ("DW_ATE_boolean", _) => Some((bits != 0).to_string()),
        ("DW_ATE_signed", _) => Some(((bits << unused) as i128 >> unused).to_string()),
        ("DW_ATE_unsigned", _) => Some(bits.to_string()),
        ("DW_ATE_UTF", _) => Some(format!("{:?}", char::from_u32(bits as u32)?)),
        ("DW_ATE_float", 4) => Some(format!("{:?}", f32::from_bits(bits as u32))),
        ("DW_ATE_float", 8) => Some(format!("{:?}", f64::from_bits(bits as u64))),
        _ => None,
    }
}

/// The variant whose tag is in the bytes. If none is, it is the one that has no tag.
fn variant(variants: Node, bytes: &[u8]) -> Option<String> {
    let tag = variants
        .link("discriminator")
        .and_then(|it| open(it, bytes));
    let variants = variants.elements();
    let tagged = tag.and_then(|(_, tag)| {
        variants
            .iter()
            .find(|it| has_tag(it.number("extraData"), tag))
    });
    let variant = tagged.or(variants.iter().find(|it| it.get("extraData").is_none()))?;
    let (layout, bytes) = open(*variant, bytes)?;
    let members = layout.elements();
    let values = Vec::from_iter(
        members
            .iter()
            .map(|it| briefly(&fields_of_member(*it, bytes)).to_owned()),
    );
    Some(match values.is_empty() {
        true => variant.name().to_owned(),
        false => format!("{}({})", variant.name(), values.join(", ")),
    })
}

fn has_tag(tag: Option<i128>, bytes: &[u8]) -> bool {
    tag.is_some_and(|tag| tag.to_le_bytes().starts_with(bytes))
}

/// The nearest field that holds a length, at any depth.
fn length(layout: Node, bytes: &[u8]) -> Option<u128> {
    let members = layout.elements();
    match members.iter().find(|it| LENGTH_FIELDS.contains(&it.name())) {
        Some(member) => unsigned(open(*member, bytes)?.1),
        None => members
            .iter()
            .filter_map(|it| open(*it, bytes))
            .find_map(|(layout, bytes)| length(layout, bytes)),
    }
}

fn unsigned(bytes: &[u8]) -> Option<u128> {
    let value = || {
        bytes
            .iter()
            .rev()
            .fold(0, |value, &byte| value << 8 | u128::from(byte))
    };
    (1..=16).contains(&bytes.len()).then(value)
}
