//! What the macros make of the way that a host's type is written.

use porkchop::{Engine, Object, Result, porkchop};

#[derive(porkchop::Data, Debug, PartialEq)]
struct Mesh {
    origin: [f32; 2],
    weights: Vec<(i32, Option<f32>)>,
}

#[derive(Clone)]
struct Vector(f32);

#[porkchop::object]
impl Vector {
    #[porkchop(get)]
    fn x(&self) -> f32 {
        self.0
    }

    #[porkchop(set)]
    fn set_x(&mut self, x: f32) {
        self.0 = x;
    }

    fn scaled(&self, factors: Vec<f32>) -> Result<Vec<f32>> {
        Ok(factors.iter().map(|factor| factor * self.0).collect())
    }
}

struct Ship(Object<Vector>);

#[porkchop::object]
impl Ship {
    fn new() -> Self {
        Self(Object::new(Vector(0.0)))
    }

    #[porkchop(get)]
    fn shared(&self) -> Object<Vector> {
        self.0.clone()
    }

    #[porkchop(get)]
    fn copied(&self) -> Result<Vector> {
        Ok(self.0.borrow()?.clone())
    }

    #[cfg(test)]
    fn crew(&self) -> i32 {
        3
    }

    #[cfg(not(test))]
    fn crew(&self) -> String {
        String::new()
    }

    #[cfg(not(test))]
    fn draw(&self, _: absent::Screen) {}
}

#[test]
fn a_float_literal_that_goes_in_is_known_to_be_an_f64() -> Result<()> {
    let (first, second, third) = (4.0, vec![9.0], 16.0);
    assert_eq!(porkchop!(use first: float; use second: [float]; first + second[0])?, 13.0);
    Engine::new().compile("f.pc", "fn f(x: float) = {}")?.call::<()>("f", (third,))?;
    assert_eq!(first.sqrt() + second[0].sqrt() + third.sqrt(), 9.0);
    Ok(())
}

#[test]
fn an_f32_in_a_hosts_type_is_a_float() -> Result<()> {
    let mesh = Mesh { origin: [0.5, 2.0], weights: vec![(1, Some(0.25)), (2, None)] };
    let expected = Mesh { origin: [1.5, 6.0], weights: mesh.weights.clone() };
    let source = "fn grown(mesh: Mesh, by: Vector) = Mesh(by.scaled(mesh.origin), mesh.weights)";
    let script = Engine::new().register_type::<Mesh>().register_type::<Vector>().compile("mesh.pc", source)?;
    assert_eq!(script.call::<Mesh>("grown", (&mesh, Vector(3.0)))?, expected);
    let by = Vector(3.0);
    let grown =
        porkchop!(use type Mesh, Vector; use mesh: Mesh; use by: Vector; Mesh(by.scaled(mesh.origin), mesh.weights));
    assert_eq!(grown?, expected);
    let error = porkchop!(use type Mesh; Mesh([1.0], [(1, Some(1.0))])).unwrap_err();
    assert_eq!(error.message(), "a list of size 1 cannot become an array of size 2");
    Ok(())
}

#[test]
fn a_store_into_an_object_from_a_getter_needs_a_handle_or_a_setter() -> Result<()> {
    let engine = Engine::new().register_type::<Ship>();
    let script = engine.compile("ship.pc", "let ship = Ship()\nship.shared.x = 2.0\nship.copied.x")?;
    assert_eq!(script.run::<f64>()?, 2.0);
    assert_eq!(porkchop!(use type Ship, Vector; let ship = Ship(); ship.shared.x += 2.0; ship.copied.x)?, 2.0);
    let error = engine.compile("ship.pc", "Ship().copied.x = 2.0").unwrap_err();
    assert!(error.message().contains("`copied`"), "{error}");
    Ok(())
}

#[test]
fn a_function_that_a_cfg_turns_off_is_not_there() -> Result<()> {
    assert_eq!(porkchop!(use type Ship, Vector; Ship().crew())?, 3);
    assert_eq!(Engine::new().register_type::<Ship>().compile("ship.pc", "Ship().crew()")?.run::<i64>()?, 3);
    Ok(())
}

#[test]
fn types_may_have_the_names_of_rusts_own() -> porkchop::Result<()> {
    #[derive(porkchop::Data, Debug, PartialEq)]
    enum Result {
        Won,
        Lost,
    }
    struct Game;
    #[porkchop::object]
    impl Game {
        fn play() -> Result {
            Result::Won
        }
    }
    porkchop::functions! {
        enum Parsed { Ok(int), Err }
        fn parsed() = [Ok(1), Err]
    }
    assert_eq!(porkchop!(use type Game, Result; Game.play())?, Result::Won);
    assert_eq!(parsed()?, [Parsed::Ok(1), Parsed::Err]);
    Ok(())
}
