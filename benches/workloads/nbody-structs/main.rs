// Moves a star and five planets for n time steps.
#[derive(Clone, Copy)]
struct Vector {
    x: f64,
    y: f64,
    z: f64,
}

impl Vector {
    fn plus(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }

    fn minus(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }

    fn times(self, k: f64) -> Self {
        Self { x: self.x * k, y: self.y * k, z: self.z * k }
    }

    fn squared(self) -> f64 {
        self.x * self.x + self.y * self.y + self.z * self.z
    }
}

struct Body {
    position: Vector,
    velocity: Vector,
    mass: f64,
}

fn energy(bodies: &[Body]) -> f64 {
    let mut e = 0.0;
    for (i, a) in bodies.iter().enumerate() {
        e += 0.5 * a.mass * a.velocity.squared();
        for b in &bodies[i + 1..] {
            e -= a.mass * b.mass / a.position.minus(b.position).squared().sqrt();
        }
    }
    e
}

fn advance(bodies: &mut [Body], dt: f64) {
    let mut remaining = &mut *bodies;
    while let [a, rest @ ..] = remaining {
        for b in rest.iter_mut() {
            let apart = a.position.minus(b.position);
            let d2 = apart.squared();
            let pull = dt / (d2 * d2.sqrt());
            a.velocity = a.velocity.minus(apart.times(b.mass * pull));
            b.velocity = b.velocity.plus(apart.times(a.mass * pull));
        }
        remaining = rest;
    }
    for body in bodies {
        body.position = body.position.plus(body.velocity.times(dt));
    }
}

fn main() {
    let n: usize = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let vector = |[x, y, z]: [f64; 3]| Vector { x, y, z };
    let body = |position, velocity, mass| Body { position: vector(position), velocity: vector(velocity), mass };
    let mut bodies = vec![
        body([0.0, 0.0, 0.0], [0.0, 0.0, 0.0], 1.0),
        body([0.4, 0.0, 0.01], [0.0, 1.58, 0.02], 0.00002),
        body([0.0, 0.7, -0.02], [-1.2, 0.0, 0.01], 0.00005),
        body([-1.1, 0.0, 0.03], [0.0, -0.95, -0.02], 0.0001),
        body([0.0, -1.8, 0.02], [0.75, 0.0, 0.01], 0.0003),
        body([3.0, 0.0, -0.05], [0.0, 0.58, -0.01], 0.0002),
    ];
    println!("energy before: {}", (-energy(&bodies) * 1e12) as i64);
    for _ in 0..n {
        advance(&mut bodies, 0.002);
    }
    println!("energy after: {}", (-energy(&bodies) * 1e12) as i64);
    let spread: f64 = bodies.iter().map(|body| body.position.squared()).sum();
    println!("spread: {}", (spread * 1e6) as i64);
}
