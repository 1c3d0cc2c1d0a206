//! A host's objects, in the engine and in the macros.

use std::error::Error as _;
use std::fmt;

use porkchop::{Engine, ErrorKind, List, Object, Result, Script, Value, porkchop};

use self::model::{Account, Overdrawn, Place, Release};

mod model {
    use super::*;

    #[derive(porkchop::Data, Clone, Copy, Default)]
    pub(super) struct Place {
        pub(super) x: f32,
        pub(super) y: f32,
    }

    /// Aligned further than the heap's blocks are.
    #[derive(Default)]
    #[repr(align(64))]
    pub(super) struct Account {
        owner: String,
        pub(super) balance: i64,
        tags: Vec<String>,
        home: Place,
    }

    #[derive(Debug, PartialEq)]
    pub(super) struct Overdrawn(pub(super) i64);

    impl fmt::Display for Overdrawn {
        fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(out, "{} cents are missing", self.0)
        }
    }

    impl std::error::Error for Overdrawn {}

    /// Somebody's money.
    #[porkchop::object]
    impl Account {
        pub(super) fn new(owner: &str) -> Self {
            Self { owner: owner.to_owned(), ..Self::default() }
        }

        fn anonymous() -> Account {
            Self::new("nobody")
        }

        /// Adds to the balance.
        fn deposit(&mut self, cents: u32) {
            assert!(std::ptr::from_ref(self).is_aligned());
            self.balance += i64::from(cents);
        }

        fn withdraw(&mut self, cents: i64) -> Result<(), Overdrawn> {
            self.balance =
                Some(self.balance - cents).filter(|left| *left >= 0).ok_or(Overdrawn(cents - self.balance))?;
            Ok(())
        }

        fn transfer(&mut self, to: &mut Self, cents: i64) -> Result<(), Overdrawn> {
            self.withdraw(cents).map(|()| to.balance += cents)
        }

        fn tag(&self, index: usize) -> Option<&str> {
            self.tags.get(index).map(String::as_str)
        }

        #[porkchop(name = "initial")]
        fn first_letter(&self, title: &str) -> Result<String, fmt::Arguments<'static>> {
            Ok(format!("{title}{:.1}", self.owner))
        }

        fn total(&self, extras: &[i32]) -> i64 {
            self.balance + i64::from(extras.iter().sum::<i32>())
        }

        #[porkchop(get)]
        fn owner(&self) -> &str {
            &self.owner
        }

        /// In cents.
        #[porkchop(get)]
        fn balance(&self) -> i64 {
            self.balance
        }

        #[porkchop(set)]
        fn set_balance(&mut self, cents: i64) {
            self.balance = cents;
        }

        #[porkchop(get)]
        fn tags(&self) -> &[String] {
            &self.tags
        }

        #[porkchop(set)]
        fn set_tags(&mut self, tags: Vec<String>) {
            self.tags = tags;
        }

        #[porkchop(get)]
        fn home(&self) -> Place {
            self.home
        }

        #[porkchop(set, name = "home")]
        fn move_to(&mut self, home: &Place) {
            self.home = *home;
        }

        #[porkchop(skip)]
        pub(super) fn with<T: Into<i64>>(self, balance: T) -> Self {
            Self { balance: balance.into(), tags: vec!["old".into()], ..self }
        }
    }

    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub(super) struct Release(u32, u32);

    #[porkchop::object(name = "Version", Display, Ord, Hash)]
    impl Release {
        fn parse(text: &str) -> Result<Self, std::num::ParseIntError> {
            let (major, minor) = text.split_once('.').unwrap_or((text, "0"));
            Ok(Self(major.parse()?, minor.parse()?))
        }

        fn next(mut self) -> Self {
            self.1 += 1;
            self
        }
    }

    impl fmt::Display for Release {
        fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(out, "v{}.{}", self.0, self.1)
        }
    }
}

mod compiled {
    porkchop::functions! {
        use type super::Account, super::model::Place, super::Release;
        pub(super) file "tests/api/bank.pc"
    }
}

fn engine() -> Engine {
    Engine::new().register_type::<Account>().register_type::<Release>()
}

fn script() -> Script {
    engine().compile("tests/api/bank.pc", include_str!("bank.pc")).unwrap()
}

/// Runs the checks with `$call` standing for a call through the engine, and again for one of the macro's function.
macro_rules! both_ways {
    (|$call:ident| $checks:block) => {
        let script = script();
        {
            macro_rules! $call {
                                        ($name:ident $arguments:tt) => { through_engine!(script, $name $arguments) };
                                    }
            $checks
        }
        macro_rules! $call {
                                    ($name:ident $arguments:tt) => { compiled::$name $arguments };
                                }
        $checks
    };
}

macro_rules! through_engine {
    ($script:ident, $name:ident($($argument:expr),*)) => {
        like(|| compiled::$name($($argument),*), $script.call(stringify!($name), ($($argument,)*)))
    };
}

fn like<T>(_: impl FnOnce() -> T, value: T) -> T {
    value
}

#[test]
fn a_script_holds_an_object_and_hands_the_same_one_back() -> Result<()> {
    both_ways!(|call| {
        let (ada, bob) = (Object::new(Account::new("Ada").with(10)), call!(open("Bob"))?);
        assert!(call!(same(&ada))?.is_same(&ada) && !ada.is_same(&bob));
        assert_eq!(call!(pay(&ada, &bob, 4))?, (6, 4));
        bob.borrow_mut()?.balance += 10;
        assert_eq!(call!(held(&bob))?, "true [<Account>, <Account>] Account true 0 true 17");
        assert!(call!(richest(&[ada.clone(), bob.clone()]))?.unwrap().is_same(&bob));
        assert_eq!(call!(labels(&ada))?, (Some("old".into()), None, "Dr A".into(), 9));
    });
    Ok(())
}

#[test]
fn a_store_goes_through_the_setter() -> Result<()> {
    both_ways!(|call| {
        assert_eq!(call!(stores())?, "5 (10, -1) -1 11 [newer] Place(x: 1.5, y: 2) nobody");
    });
    Ok(())
}

#[test]
fn text_equality_and_order_are_the_hosts() -> Result<()> {
    let texts = ["1.10", "1.9", "1.10", "0"].map(String::from);
    both_ways!(|call| {
        let expected = "[v0.0, v1.9, v1.10, v1.10] (v0.0, 3) 3 (false, true, false, true, false) true";
        assert_eq!(call!(versions(&texts))?, expected);
    });
    Ok(())
}

#[test]
fn a_methods_error_keeps_its_message_and_its_source() -> Result<()> {
    both_ways!(|call| {
        let account = Object::new(Account::new("Ada").with(1));
        assert_eq!(call!(refused(&account))?, "999 cents are missing on line 14");
        let error = call!(overdraw(&account)).unwrap_err();
        assert_eq!(error.source().unwrap().downcast_ref(), Some(&Overdrawn(999)));
        assert_eq!(error.position().map(|it| (it.file, it.line)), Some(("tests/api/bank.pc", 14)));
        assert_eq!(call!(payOneself(&account))?, "this `Account` cannot be changed while it is in use");
        let _writing = account.borrow_mut()?;
        assert_eq!(
            call!(labels(&account)).unwrap_err().message(),
            "this `Account` cannot be used while it is being changed"
        );
    });
    Ok(())
}

#[test]
fn uses_are_checked_when_the_script_is_compiled() {
    for (source, message) in [
        ("a.deposit(1.5)", "expected `int`, found `float`"),
        ("a.deposit()", "takes 1 argument"),
        ("a.balanse", "`Account` has no field `balanse`"),
        ("a.owner = \"x\"", "the field `owner` of `Account` can only be read"),
        ("a.balance = \"x\"", "expected `int`, found `string`"),
        ("a.with(1)", "`Account` has no field `with`"),
        ("Account.anonymus()", "`Account` has no function `anonymus`"),
        ("Account(owner: \"x\")", "only a struct is made from values with names"),
        ("a < a", "`<` cannot take `Account` and `Account`"),
        ("[a].sort()", "`<` cannot take `Account` and `Account`"),
        ("let Account(owner) = a", "`Account`"),
        ("Version(1)", "`Version` is a type"),
        ("a.next()", "expected `Version`, found `Account`"),
    ] {
        let error = engine().compile("wrong.pc", format!("fn f(a: Account) = {{\n{source}\n}}")).unwrap_err();
        assert_eq!((error.kind(), error.position().unwrap().line), (ErrorKind::Compile, 2), "{source}");
        assert!(error.to_string().contains(message), "{source}: {error}");
    }
}

#[test]
fn objects_cross_in_values_and_shared_lists_and_reach_functions_and_imports() -> Result<()> {
    let engine = Engine::new()
        .register("empty", |account: &mut Account| std::mem::take(&mut account.balance))
        .resolve_imports(|_| Ok("fn close(account: Account) = account.empty() + account.balance"));
    let source = "import \"close.pc\"; fn add(all: [Account], one: any) = { all += one as Account; all[0].close() }";
    let (all, account) = (List::<Object<Account>>::new(), Object::new(Account::new("Ada").with(7)));
    let value = Value::new(account.clone());
    assert_eq!(engine.compile("main.pc", source)?.call::<i64>("add", (&all, &value))?, 7);
    let owner = porkchop! {
        #![shared]
        use type Account, Place;
        use all: [Account];
        use value: any;
        all += value as Account
        all[1].owner
    }?;
    assert!(owner == "Ada" && all.get(1)?.is_same(&account) && value.get::<Object<Account>>()?.is_same(&account));
    assert_eq!(value.get::<Object<Release>>().unwrap_err().message(), "the value has type `Account`, not `Version`");
    Ok(())
}

#[test]
fn two_types_of_one_name_are_told_apart() {
    struct Other;

    #[porkchop::object(name = "Account")]
    impl Other {}

    let error = engine().register_type::<Other>().compile("any.pc", "0").unwrap_err();
    assert_eq!(error.message(), "two Rust types have the Porkchop name `Account`");
    assert_eq!(script().call::<()>("same", (Other,)).unwrap_err().kind(), ErrorKind::Mismatch);
    assert_eq!(script().call::<()>("same", (Value::new(Object::new(Other)),)).unwrap_err().kind(), ErrorKind::Runtime);
}

#[test]
fn the_engine_writes_its_declarations() {
    let engine = engine().register("test", |_: Option<Release>| 1.0).register("no name\n", || ());
    let declarations = engine.declarations();
    for expected in [
        "# Somebody's money.\nextern struct Account(\n    owner: string,\n    # In cents.\n    mut balance: int,\n",
        "extern ordered struct Version()\n",
        "struct Place(\n    x: float,\n    y: float,\n)\n",
        "fn Account(owner: string): Account\n\nfn Account.anonymous(): Account\n",
        "# Adds to the balance.\nfn deposit(self: Account, cents: int): none\n",
    ] {
        assert!(declarations.contains(expected), "{expected} is not in\n{declarations}");
    }
    assert!(declarations.ends_with("fn test(argument1: Option<Version>): float\n"), "{declarations}");
}
