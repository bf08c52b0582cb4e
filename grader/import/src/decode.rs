//! Text, however an editor or a spreadsheet saved it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// UTF-8, UTF-16 or Windows-1252, with no byte order mark and with LF line ends.
pub fn text(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
    let bytes = &bytes[mark..];
    let text = if encoding == UTF_8 {
        // Byte by byte, since a Latin-1 comment may be pasted into a UTF-8 file.
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text += chunk.valid();
            text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
        }
        text
    } else {
        encoding.decode_without_bom_handling(bytes).0.into_owned()
    };
    // DOS tools end a file with Ctrl-Z, and a file converted twice has two marks or two CRs.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    if text.contains('\n') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n")
    } else {
        text.replace('\r', "\n")
    }
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = || bytes.chunks_exact(2).take(512);
    let mostly_zero =
        |side: usize| pairs().filter(|pair| pair[side] == 0).count() * 2 > pairs().count();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn latin_1_and_utf_8_can_share_a_file() {
        assert_eq!(text(b"// caf\xe9 caf\xc3\xa9\r\n"), "// café café\n");
    }

    proptest! {
        #[test]
        fn every_way_of_saving_reads_the_same(body in "[ -~é\n]{0,40}", line_end in "\n|\r\n|\r") {
            let plain = format!("fn main\n{body}");
            for mark in ["", "\u{feff}"] {
                let saved = format!("{mark}{}", plain.replace('\n', &line_end));
                let utf16 = |order: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(order).collect::<Vec<_>>();
                prop_assert_eq!(&text(saved.as_bytes()), &plain);
                prop_assert_eq!(&text(&utf16(u16::to_le_bytes)), &plain);
                prop_assert_eq!(&text(&utf16(u16::to_be_bytes)), &plain);
            }
        }
    }
}
