import { importExample } from './example.js';
import { MANY_TASKS, timeKernel, withPool } from './pool.js';

const { Camera, Floor, Scene, Sphere, VIEWPOINT, Vector, createScene, report } = await importExample('raytracer');

/** A structured clone loses its prototypes. Constructing afresh gives faster objects than setting them again would. */
function revive({ shapes, lights, sky }) {
  const vector = ({ x, y, z }) => new Vector(x, y, z);
  return new Scene(
    shapes.map(({ centre, radius, colour, reflectance }) =>
      centre ? new Sphere(vector(centre), radius, vector(colour), reflectance) : new Floor(vector(colour), reflectance),
    ),
    lights.map(({ position, power }) => ({ position: vector(position), power })),
    vector(sky),
  );
}

export default function photographRows({ scene: clone, size, from, to }) {
  const scene = revive(clone);
  const camera = new Camera(VIEWPOINT, size);
  const pixels = new Uint8ClampedArray(3 * size * (to - from));
  for (let row = from; row < to; row++) {
    for (let column = 0; column < size; column++) {
      const colour = scene.trace(camera.rayThrough(column, row));
      const at = 3 * ((row - from) * size + column);
      pixels[at] = 255 * colour.x;
      pixels[at + 1] = 255 * colour.y;
      pixels[at + 2] = 255 * colour.z;
    }
  }
  return pixels;
}

async function photograph(split, scene, size) {
  const bands = await split(size, (from, to) => ({ scene, size, from, to }), MANY_TASKS);
  return Buffer.concat(bands.map((band) => new Uint8Array(band.buffer)));
}

await withPool(import.meta.url, async (split) => {
  const scene = createScene();
  await photograph(split, scene, 32);
  report(await timeKernel(() => photograph(split, scene, Number(process.argv[2]))));
});
