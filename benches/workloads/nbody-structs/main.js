// Moves a star and five planets for n time steps.
const vector = (x, y, z) => ({ x, y, z });
const plus = (a, b) => vector(a.x + b.x, a.y + b.y, a.z + b.z);
const minus = (a, b) => vector(a.x - b.x, a.y - b.y, a.z - b.z);
const times = (a, k) => vector(a.x * k, a.y * k, a.z * k);
const squared = (a) => a.x * a.x + a.y * a.y + a.z * a.z;

function energy(bodies) {
  let e = 0;
  for (let i = 0; i < bodies.length; i++) {
    const a = bodies[i];
    e += 0.5 * a.mass * squared(a.velocity);
    for (let j = i + 1; j < bodies.length; j++) {
      const b = bodies[j];
      e -= (a.mass * b.mass) / Math.sqrt(squared(minus(a.position, b.position)));
    }
  }
  return e;
}

function advance(bodies, dt) {
  for (let i = 0; i < bodies.length; i++) {
    const a = bodies[i];
    for (let j = i + 1; j < bodies.length; j++) {
      const b = bodies[j];
      const apart = minus(a.position, b.position);
      const d2 = squared(apart);
      const pull = dt / (d2 * Math.sqrt(d2));
      a.velocity = minus(a.velocity, times(apart, b.mass * pull));
      b.velocity = plus(b.velocity, times(apart, a.mass * pull));
    }
  }
  for (const body of bodies) body.position = plus(body.position, times(body.velocity, dt));
}

const n = Number(process.argv[2]);
const body = (position, velocity, mass) => ({ position, velocity, mass });
const bodies = [
  body(vector(0.0, 0.0, 0.0), vector(0.0, 0.0, 0.0), 1.0),
  body(vector(0.4, 0.0, 0.01), vector(0.0, 1.58, 0.02), 0.00002),
  body(vector(0.0, 0.7, -0.02), vector(-1.2, 0.0, 0.01), 0.00005),
  body(vector(-1.1, 0.0, 0.03), vector(0.0, -0.95, -0.02), 0.0001),
  body(vector(0.0, -1.8, 0.02), vector(0.75, 0.0, 0.01), 0.0003),
  body(vector(3.0, 0.0, -0.05), vector(0.0, 0.58, -0.01), 0.0002),
];
console.log(`energy before: ${Math.trunc(-energy(bodies) * 1e12)}`);
for (let step = 0; step < n; step++) advance(bodies, 0.002);
console.log(`energy after: ${Math.trunc(-energy(bodies) * 1e12)}`);
const spread = bodies.reduce((sum, each) => sum + squared(each.position), 0);
console.log(`spread: ${Math.trunc(spread * 1e6)}`);
