//! Sets and dicts against a list of pairs.

use porkchop_prelude::{Any, At, Dict, List, Set, Str};
use proptest::prelude::*;

#[derive(Clone, Debug)]
enum Change {
    Insert(i64, i64),
    Remove(i64),
}

fn changes() -> impl Strategy<Value = Vec<Change>> {
    let change = prop_oneof![
        3 => (-40..80_i64, any::<i64>()).prop_map(|(key, value)| Change::Insert(key, value)),
        2 => (-40..80_i64).prop_map(Change::Remove),
    ];
    prop::collection::vec(change, 0..400)
}

proptest! {
    #![proptest_config(crate::config())]

    #[test]
    fn a_dict_keeps_its_entries_newest_first(changes in changes(), stride in prop::sample::select(&[1_i64, 8, 4096, 1 << 32][..])) {
        let (dict, mut model) = (Dict::<i64, i64>::new(), Vec::<(i64, i64)>::new());
        for change in changes {
            match change {
                Change::Insert(key, value) => {
                    dict.insert(key * stride, value);
                    match model.iter_mut().find(|entry| entry.0 == key * stride) {
                        Some(entry) => entry.1 = value,
                        None => model.insert(0, (key * stride, value)),
                    }
                }
                Change::Remove(key) => {
                    dict.remove(&(key * stride));
                    model.retain(|entry| entry.0 != key * stride);
                    prop_assert!(!dict.contains(&(key * stride)));
                }
            }
            prop_assert_eq!(dict.size() as usize, model.len());
        }
        prop_assert_eq!(&dict.iter().collect::<Vec<_>>(), &model);
        prop_assert!(model.iter().all(|(key, value)| dict.get_at(key, At::UNKNOWN) == *value));
    }

    #[test]
    fn a_set_of_bytes_ascends(changes in changes()) {
        let (set, mut model) = (Set::<u8>::new(), std::collections::BTreeSet::new());
        for change in changes {
            match change {
                Change::Insert(key, _) => (set.insert(key as u8), model.insert(key as u8)),
                Change::Remove(key) => (set.remove(&(key as u8)), model.remove(&(key as u8))),
            };
        }
        prop_assert!(model.iter().all(|key| set.contains(key)));
        prop_assert_eq!(set.iter().collect::<Vec<_>>(), model.into_iter().collect::<Vec<_>>());
    }

    /// The virtual machine hashes through `any` what native code hashes by its type.
    #[test]
    fn a_key_hashes_alike_inside_any(int: i64, float: f64, text: String) {
        use porkchop_prelude::value::Value;
        fn agrees<T: Value>(value: T) -> bool {
            value.fingerprint() == Any::new(value.clone()).fingerprint() && value.fingerprint() == Any::boxed(value).fingerprint()
        }
        let text = Str::from(text.as_str());
        prop_assert!(agrees(int) && agrees(float) && agrees(text.clone()));
        prop_assert!(agrees((int, List::from([text]))) && agrees(Set::from([int])));
    }
}

#[test]
fn a_loop_may_remove_the_keys_that_it_meets() {
    let set: Set<i64> = (0..1000).collect();
    let mut met = Vec::new();
    for key in set.iter() {
        met.push(key);
        if key % 10 != 0 {
            set.remove(&key);
        }
    }
    assert_eq!(met, (0..1000).rev().collect::<Vec<_>>());
    assert_eq!(set.size(), 100);
}
