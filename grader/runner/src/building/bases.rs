//! The parts that other parts are built on.

use scoring::Assignment;

/// `parts` and all that they are built on, in the assignment's order.
pub fn needed_by<'a>(assignment: &'a Assignment, parts: &[&str]) -> Vec<&'a str> {
    let named = parts.iter().filter_map(|name| assignment.part(name));
    let mut needed: Vec<_> = named.flat_map(|part| assignment.bases_of(part)).collect();
    needed.extend(parts);
    let names = assignment.parts.iter().map(|part| part.name.as_str());
    names.filter(|name| needed.contains(name)).collect()
}
