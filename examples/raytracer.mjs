// A ray tracer written with classes: mirrored spheres on a chequered floor, with shadows.
//
//   node raytracer.mjs [pixels per side] [picture.ppm]

import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';

const MAX_BOUNCES = 4;
const AMBIENT_LIGHT = 0.1;
// A ray that starts on a surface must not hit that surface again through rounding.
const MIN_DISTANCE = 1e-6;

/** A point, a direction or a colour. */
class Vector {
  constructor(x, y, z) {
    this.x = x;
    this.y = y;
    this.z = z;
  }

  plus(other) {
    return new Vector(this.x + other.x, this.y + other.y, this.z + other.z);
  }

  minus(other) {
    return new Vector(this.x - other.x, this.y - other.y, this.z - other.z);
  }

  times(factor) {
    return new Vector(this.x * factor, this.y * factor, this.z * factor);
  }

  dot(other) {
    return this.x * other.x + this.y * other.y + this.z * other.z;
  }

  get length() {
    return Math.sqrt(this.dot(this));
  }

  unit() {
    return this.times(1 / this.length);
  }
}

class Ray {
  constructor(origin, direction) {
    this.origin = origin;
    this.direction = direction;
  }

  at(distance) {
    return this.origin.plus(this.direction.times(distance));
  }
}

class Shape {
  constructor(colour, reflectance) {
    this.colour = colour;
    this.reflectance = reflectance;
  }

  colourAt() {
    return this.colour;
  }
}

class Sphere extends Shape {
  constructor(centre, radius, colour, reflectance) {
    super(colour, reflectance);
    this.centre = centre;
    this.radius = radius;
  }

  distanceAlong(ray) {
    const toCentre = this.centre.minus(ray.origin);
    const closest = toCentre.dot(ray.direction);
    const halfChordSquared = this.radius * this.radius - toCentre.dot(toCentre) + closest * closest;
    return halfChordSquared < 0 ? Infinity : closest - Math.sqrt(halfChordSquared);
  }

  normalAt(point) {
    return point.minus(this.centre).unit();
  }
}

class Floor extends Shape {
  distanceAlong(ray) {
    return ray.direction.y < 0 ? -ray.origin.y / ray.direction.y : Infinity;
  }

  normalAt() {
    return new Vector(0, 1, 0);
  }

  colourAt(point) {
    return (Math.floor(point.x) + Math.floor(point.z)) % 2 === 0 ? this.colour : this.colour.times(0.3);
  }
}

class Scene {
  constructor(shapes, lights, sky) {
    this.shapes = shapes;
    this.lights = lights;
    this.sky = sky;
  }

  trace(ray, bounces = 0) {
    const hit = this.#firstHit(ray);
    if (!hit) return this.sky;

    const { shape } = hit;
    const point = ray.at(hit.distance);
    const normal = shape.normalAt(point);
    const colour = shape.colourAt(point).times(this.#lightAt(point, normal));
    if (bounces === MAX_BOUNCES) return colour;

    const mirrored = ray.direction.minus(normal.times(2 * ray.direction.dot(normal)));
    const reflection = this.trace(new Ray(point, mirrored), bounces + 1);
    return colour.times(1 - shape.reflectance).plus(reflection.times(shape.reflectance));
  }

  #firstHit(ray, within = Infinity) {
    let hit = null;
    for (const shape of this.shapes) {
      const distance = shape.distanceAlong(ray);
      if (distance > MIN_DISTANCE && distance < (hit ? hit.distance : within)) hit = { shape, distance };
    }
    return hit;
  }

  #lightAt(point, normal) {
    let brightness = AMBIENT_LIGHT;
    for (const { position, power } of this.lights) {
      const toLight = position.minus(point);
      const ray = new Ray(point, toLight.unit());
      const facing = normal.dot(ray.direction);
      if (facing > 0 && !this.#firstHit(ray, toLight.length)) brightness += power * facing;
    }
    return brightness;
  }
}

class Camera {
  constructor(position, size) {
    this.position = position;
    this.size = size;
  }

  rayThrough(column, row) {
    const direction = new Vector((column + 0.5) / this.size - 0.5, 0.1 - (row + 0.5) / this.size, 1);
    return new Ray(this.position, direction.unit());
  }

  /** Red, green and blue bytes, row by row. */
  photograph(scene) {
    const { size } = this;
    const pixels = new Uint8ClampedArray(3 * size * size);
    // omp parallel for schedule(dynamic)
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++) {
        const colour = scene.trace(this.rayThrough(column, row));
        const at = 3 * (row * size + column);
        pixels[at] = 255 * colour.x;
        pixels[at + 1] = 255 * colour.y;
        pixels[at + 2] = 255 * colour.z;
      }
    }
    return pixels;
  }
}

const VIEWPOINT = new Vector(0.2, 3.5, -4.5);

function createScene() {
  const shapes = [new Floor(new Vector(0.9, 0.9, 0.85), 0.2)];
  for (let i = 0; i < 5; i++) {
    for (let j = 0; j < 5; j++) {
      const radius = 0.3 + 0.1 * ((i + 2 * j) % 3);
      const colour = new Vector(0.2 + 0.2 * i, 0.35, 1 - 0.2 * j);
      shapes.push(new Sphere(new Vector(1.3 * (i - 2), radius, 1.5 * j + 1), radius, colour, 0.35));
    }
  }
  const lights = [
    { position: new Vector(-6, 8, -4), power: 0.7 },
    { position: new Vector(5, 6, 1), power: 0.5 },
  ];
  return new Scene(shapes, lights, new Vector(0.55, 0.7, 0.95));
}

function report(pixels) {
  console.log(`${pixels.length / 3} pixels, SHA-1 ${createHash('sha1').update(pixels).digest('hex')}`);
}

function main() {
  const size = Number(process.argv[2] ?? 1100);
  const file = process.argv[3];
  const scene = createScene();

  new Camera(VIEWPOINT, 32).photograph(scene); // Starts the threads before the clock.
  const start = performance.now();
  const pixels = new Camera(VIEWPOINT, size).photograph(scene);
  console.error(`kernel: ${(performance.now() - start).toFixed(1)} ms`);
  report(pixels);
  if (file) writeFileSync(file, Buffer.concat([Buffer.from(`P6 ${size} ${size} 255\n`), Buffer.from(pixels.buffer)]));
}

main();
