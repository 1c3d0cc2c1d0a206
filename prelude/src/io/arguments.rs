//! `getargs`.

use crate::containers::list::List;
use crate::io::streams::with_streams;
use crate::text::string::Str;

/// The same list each time.
#[inline(never)]
pub fn getargs() -> List<Str> {
    let known = with_streams(|streams| streams.argument_list.as_ref()?.downcast_ref::<List<Str>>().cloned());
    known.unwrap_or_else(|| {
        let arguments = with_streams(|streams| streams.arguments.clone());
        let list: List<Str> = arguments.iter().map(|argument| Str::from(&argument[..])).collect();
        with_streams(|streams| streams.argument_list = Some(Box::new(list.clone())));
        list
    })
}
