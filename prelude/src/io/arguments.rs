//! `getargs`.

use crate::containers::list::List;
use crate::edge::error::At;
use crate::io::streams::with_streams;
use crate::text::string::Str;
use crate::values::any::Any;

/// The same list each time.
#[inline(never)]
pub fn getargs() -> List<Str> {
    if let Some(list) = with_streams(|streams| streams.argument_list.clone()) {
        return list.cast(At::UNKNOWN);
    }
    let arguments = with_streams(|streams| streams.arguments.clone());
    let list: List<Str> = arguments.iter().map(|argument| Str::from(&argument[..])).collect();
    with_streams(|streams| streams.argument_list = Some(Any::new(list.clone())));
    list
}
