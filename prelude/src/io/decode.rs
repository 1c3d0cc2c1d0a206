//! Input as people save it: a byte-order mark at the start is dropped, and UTF-16 that has one is read as UTF-8.

use std::io::{self, BufRead};

use crate::io::streams::{Decoder, Encoding};

const MARKS: [(&[u8], Encoding); 3] = [
    (b"\xEF\xBB\xBF", Encoding::Bytes),
    (b"\xFF\xFE", Encoding::Utf16(u16::from_le_bytes)),
    (b"\xFE\xFF", Encoding::Utf16(u16::from_be_bytes)),
];

/// How much UTF-16 is decoded at a time.
const BATCH_BYTES: usize = 8 << 10;

/// After an error, reading may go on from where it was.
pub(crate) struct Decoded<'a> {
    pub(crate) source: &'a mut dyn BufRead,
    pub(crate) decoder: &'a mut Decoder,
}

impl Decoded<'_> {
    /// Shows `take` some text, and gives how much of it that has used, or nothing at the end.
    pub(crate) fn read(&mut self, take: &mut dyn FnMut(&[u8]) -> usize) -> io::Result<Option<usize>> {
        let Decoded { source, decoder } = self;
        while decoder.given == decoder.decoded.len() {
            let available = source.fill_buf()?;
            if available.is_empty() && decoder.undecoded.is_empty() {
                return Ok(None);
            }
            let used = match decoder.encoding {
                Some(Encoding::Bytes) => {
                    let used = take(available);
                    source.consume(used);
                    return Ok(Some(used));
                }
                Some(Encoding::Utf16(unit)) => decode_utf16(decoder, available, unit),
                None => match_mark(decoder, available.first().copied()),
            };
            source.consume(used);
        }
        let used = take(&decoder.decoded[decoder.given..]);
        decoder.given += used;
        Ok(Some(used))
    }
}

/// Takes the next byte if it may belong to a mark, so that one which arrives in pieces is found too.
fn match_mark(decoder: &mut Decoder, next: Option<u8>) -> usize {
    let start = &mut decoder.undecoded;
    let goes_on = |mark: &[u8]| next.is_some() && mark.starts_with(start) && mark.get(start.len()).copied() == next;
    let Some(&(mark, encoding)) = MARKS.iter().find(|(mark, _)| goes_on(mark)) else {
        decoder.encoding = Some(Encoding::Bytes);
        decoder.decoded.append(start);
        return 0;
    };
    start.extend(next);
    if start == mark {
        decoder.encoding = Some(encoding);
        start.clear();
    }
    1
}

/// Nothing is `available` at the end, where half a character becomes U+FFFD, as a lone surrogate does anywhere.
fn decode_utf16(decoder: &mut Decoder, available: &[u8], unit: fn([u8; 2]) -> u16) -> usize {
    let (bytes, used) = (&mut decoder.undecoded, available.len().min(BATCH_BYTES));
    bytes.extend_from_slice(&available[..used]);
    let mut units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    if used == 0 {
        units = vec![0xFFFD];
        bytes.clear();
    } else {
        units.pop_if(|last| (0xD800..0xDC00).contains(last));
        bytes.drain(..2 * units.len());
    }
    (decoder.decoded, decoder.given) = (String::from_utf16_lossy(&units).into_bytes(), 0);
    used
}
