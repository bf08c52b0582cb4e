//! Gives every `static` its bytes back after a schedule.
//!
//! Nothing tells the answer's statics from those of `std`, so all of the program's writable data
//! is put back. That also removes whatever `std` has come to keep in the schedule's heap.

use std::ops::Range;
use std::ptr;

pub fn is_static(address: usize) -> bool {
    writable_data().contains(&address)
}

#[derive(Default)]
pub struct Snapshot {
    places: Vec<Range<usize>>,
    bytes: Vec<u8>,
}

impl Snapshot {
    /// Copies the program's data, and the other places. Returns the number of bytes.
    pub fn take(&mut self, others: &[Range<usize>]) -> usize {
        self.places.push(writable_data());
        self.places.extend_from_slice(others);
        self.places.retain(|place| !place.is_empty());
        self.bytes.clear();
        for place in &self.places {
            let start = ptr::with_exposed_provenance(place.start);
            // SAFETY: it is mapped permanently, and no other thread writes it meanwhile.
            let bytes = unsafe { std::slice::from_raw_parts(start, place.len()) };
            self.bytes.extend_from_slice(bytes);
        }
        self.bytes.len()
    }

    /// Does nothing if it has been restored since it was taken.
    pub fn restore(&mut self) {
        let mut bytes = &self.bytes[..];
        for place in self.places.drain(..) {
            let start = ptr::with_exposed_provenance_mut(place.start);
            // SAFETY: as above, and the threads that have changed it never run again.
            unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), start, place.len()) };
            bytes = &bytes[place.len()..];
        }
    }
}

/// The statics that can change, as the linker marks them.
///
/// It is empty on other systems, and where the C library's own state would lie among them.
pub fn writable_data() -> Range<usize> {
    cfg_select! {
        target_feature = "crt-static" => 0..0,
        all(target_os = "linux", target_env = "gnu") => {
            unsafe extern "C" {
                static __data_start: u8;
                static _end: u8;
            }
            (&raw const __data_start).expose_provenance()..(&raw const _end).addr()
        }
        target_os = "macos" => {
            unsafe extern "C" {
                #[link_name = "\x01segment$start$__DATA"]
                static START: u8;
                #[link_name = "\x01segment$end$__DATA"]
                static END: u8;
            }
            (&raw const START).expose_provenance()..(&raw const END).addr()
        }
        windows => data_section(),
        _ => 0..0,
    }
}

/// Finds `.data` in the program's own headers, by the offsets of the PE format.
#[cfg(all(windows, not(target_feature = "crt-static")))]
fn data_section() -> Range<usize> {
    unsafe extern "C" {
        static __ImageBase: u8;
    }
    const SECTION_HEADER_BYTES: usize = 40;
    let image = (&raw const __ImageBase).expose_provenance();
    let read = |offset: usize| {
        // SAFETY: the loader maps the headers, and each offset comes from them.
        unsafe { ptr::with_exposed_provenance::<u32>(image + offset).read_unaligned() as usize }
    };
    let header = read(0x3c);
    let (count, first) = (
        read(header + 6) & 0xffff,
        header + 24 + (read(header + 20) & 0xffff),
    );
    let mut sections = (0..count).map(|index| first + index * SECTION_HEADER_BYTES);
    let name = u32::from_le_bytes(*b".dat") as usize;
    sections
        .find(|&section| read(section) == name)
        .map_or(0..0, |section| {
            let start = image + read(section + 12);
            start..start + read(section + 8)
        })
}
