//! Finds a student of the roster, present or former, by any of their ids.

use crate::ledger::Former;
use crate::roster::Entry;
use crate::text::names::name_words;
use std::collections::HashMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Id,
    AnyId,
    /// A spreadsheet drops leading zeros.
    Number,
    /// What stands before the `@` of an address.
    Mailbox,
    Canvas,
    Name,
}

#[derive(Default)]
pub struct Directory {
    /// The roster's entries, then those of former students.
    pub entries: Vec<Entry>,
    pub listed: usize,
    pub has_canvas_ids: bool,
    index: HashMap<(Key, String), Vec<usize>>,
}

impl Directory {
    pub fn new<'a>(roster: Vec<Entry>, former: impl Iterator<Item = &'a Former>) -> Self {
        let mut directory = Self {
            listed: roster.len(),
            ..Self::default()
        };
        roster.into_iter().for_each(|entry| directory.push(entry));
        for Former { entry, .. } in former {
            match directory.successor(entry) {
                Some(place) => {
                    // An id that the roster now gives to somebody else is theirs.
                    let mut entry = entry.clone();
                    entry
                        .keys
                        .retain(|key| directory.all(Key::AnyId, key).is_empty());
                    entry
                        .canvas_id
                        .take_if(|id| !directory.all(Key::Canvas, id).is_empty());
                    let present = &mut directory.entries[place];
                    present.canvas_id = present.canvas_id.take().or(entry.canvas_id.clone());
                    directory.enter(&entry, place);
                }
                None => directory.push(entry.clone()),
            }
        }
        directory
    }

    /// The same student in the roster, who has come back or is listed under another id.
    fn successor(&self, former: &Entry) -> Option<usize> {
        let by_canvas = self.only(Key::Canvas, former.canvas_id.as_deref().unwrap_or(""));
        // Two plain numbers may be equal by chance.
        let telling = former.keys.iter().filter(|key| key.parse::<u64>().is_err());
        let by_key = || telling.filter_map(|key| self.only(Key::AnyId, key)).next();
        let found = self
            .only(Key::Id, &former.id.to_lowercase())
            .or(by_canvas)
            .or_else(by_key);
        found.filter(|place| *place < self.listed)
    }

    fn push(&mut self, entry: Entry) {
        self.enter(&entry, self.entries.len());
        self.entries.push(entry);
    }

    fn enter(&mut self, entry: &Entry, place: usize) {
        let mut add = |key: Key, text: &str| {
            let places = self.index.entry((key, text.to_owned())).or_default();
            if !text.is_empty() && !places.contains(&place) {
                places.push(place);
            }
        };
        add(Key::Id, &entry.id.to_lowercase());
        add(Key::Canvas, entry.canvas_id.as_deref().unwrap_or(""));
        add(
            Key::Name,
            &name_words(entry.name.as_deref().unwrap_or("")).join(" "),
        );
        for key in &entry.keys {
            add(Key::AnyId, key);
            add(Key::Number, key.trim_start_matches('0'));
            add(
                Key::Mailbox,
                key.split_once('@').map_or("", |(mailbox, _)| mailbox),
            );
        }
        self.has_canvas_ids |= entry.canvas_id.is_some();
    }

    fn all(&self, key: Key, text: &str) -> &[usize] {
        self.index
            .get(&(key, text.to_owned()))
            .map_or(&[], Vec::as_slice)
    }

    /// A student of the roster outranks a former one.
    fn only(&self, key: Key, text: &str) -> Option<usize> {
        match *self.all(key, text) {
            [only] => Some(only),
            [first, second, ..] if first < self.listed && second >= self.listed => Some(first),
            _ => None,
        }
    }

    fn id_at(&self, place: usize) -> &str {
        &self.entries[place].id
    }

    /// The roster's id of the one student who has this id.
    pub fn by_id(&self, id: &str) -> Option<&str> {
        let id = id.to_lowercase();
        let keys = [
            (Key::Id, &*id),
            (Key::AnyId, &id),
            (Key::Number, id.trim_start_matches('0')),
            (Key::Mailbox, &id),
        ];
        keys.iter()
            .find_map(|(key, text)| self.only(*key, text))
            .map(|place| self.id_at(place))
    }

    pub fn by_canvas_id(&self, id: &str) -> Option<&str> {
        // Canvas's numbers are its own, and may by chance be somebody else's student number.
        match self.has_canvas_ids {
            true => self.only(Key::Canvas, id).map(|place| self.id_at(place)),
            false => self.by_id(id),
        }
    }

    pub fn has_address(&self, id: &str) -> bool {
        let place = self.only(Key::Id, &id.to_lowercase());
        place.is_some_and(|place| self.entries[place].has_address())
    }

    /// Everybody with this name, whatever its accents and the order of its words.
    pub fn namesakes(&self, name: &str) -> Vec<&str> {
        let places = self.all(Key::Name, &name_words(name).join(" "));
        places.iter().map(|place| self.id_at(*place)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entries(roster: &str) -> Vec<Entry> {
        crate::roster::parse("roster.csv", roster.as_bytes(), &[]).unwrap()
    }

    #[test]
    fn a_student_is_found_by_any_id_and_a_name_may_fit_several() {
        let roster =
            entries("Student ID;Name;GitHub\n007;Élève, Un;Octo-7\n8;Twin S;\n9;Twin S;\n");
        let directory = Directory::new(roster, [].iter());
        for id in ["007", "7", "octo-7"] {
            assert_eq!(directory.by_id(id), Some("007"), "{id}");
        }
        assert_eq!(directory.namesakes("Un E\u{301}le\u{300}ve"), ["007"]);
        assert_eq!(directory.namesakes("Twin S"), ["8", "9"]);
    }

    #[test]
    fn a_canvas_id_is_looked_up_only_among_canvas_ids() {
        let directory = Directory::new(entries("sid,canvas id\n4711,1\n2,4711\n"), [].iter());
        assert_eq!(directory.by_canvas_id("4711"), Some("2"));
    }

    #[test]
    fn an_id_from_an_earlier_roster_finds_the_same_student() {
        let entry = entries("id,email\ns1,a@example.edu\n").remove(0);
        let former = [Former {
            entry,
            partners: Default::default(),
        }];
        let directory = Directory::new(entries("id,email\n77,a@example.edu\n"), former.iter());
        assert_eq!(
            (directory.by_id("s1"), directory.entries.len()),
            (Some("77"), 1)
        );
    }
}
