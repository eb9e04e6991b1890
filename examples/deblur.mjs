// Restores a photograph that is out of focus. The blur is a 250,000 × 250,000 matrix, which is never formed.
import { PNG } from 'pngjs';
import { toeplitzNd } from 'structsolve';
import { readData } from './support/data.mjs';
import { saveImage } from './support/plot.mjs';

const RADIUS = 6;
const GREY_LEVELS = 255;
// Rounding to whole grey levels is the noise. More damping passes less of it, and restores less detail.
const DAMPING = 0.03;

const scene = PNG.sync.read(readData('camera.png'));
const light = new Float64Array(scene.height * scene.width).map((_, pixel) => scene.data[4 * pixel] / GREY_LEVELS);

// A lens that is out of focus spreads each point over a disk.
const offsets = Array.from({ length: 2 * RADIUS + 1 }, (_, k) => k - RADIUS);
const disk = offsets.flatMap((down) => offsets.map((across) => Number(Math.hypot(down, across) <= RADIUS)));
const area = disk.reduce((sum, tap) => sum + tap);
const kernel = { shape: [offsets.length, offsets.length], data: disk.map((tap) => tap / area) };

// The camera sees only the middle of the scene, so light from outside its frame blurs into the picture.
const [height, width] = [scene.height - 2 * RADIUS, scene.width - 2 * RADIUS];
/** @type {(image: Float64Array) => Float64Array} */
const framed = (image) =>
  new Float64Array(height * width).map(
    (_, pixel) => image[(Math.floor(pixel / width) + RADIUS) * scene.width + (pixel % width) + RADIUS],
  );
const sharp = framed(light);
const lens = toeplitzNd({ kernel, shape: [scene.height, scene.width] });
const blurred = framed(lens.multiply(light)).map((value) => Math.round(value * GREY_LEVELS) / GREY_LEVELS);

/** @type {(image: Float64Array) => string} */
function peakSignalToNoise(image) {
  const meanSquare = image.reduce((sum, value, pixel) => sum + (value - sharp[pixel]) ** 2, 0) / image.length;
  return `${(-10 * Math.log10(meanSquare)).toFixed(1)} dB`;
}

// Each boundary is a guess at what lies outside the frame.
console.log(`blurred: ${peakSignalToNoise(blurred)}`);
const restored = /** @type {const} */ (['zero', 'periodic', 'reflect']).map((boundary) => {
  const start = performance.now();
  const blur = toeplitzNd({ kernel, shape: [height, width], boundary });
  const { x, method } = blur.leastSquares(blurred, { damping: DAMPING, tolerance: 1e-6 });
  const elapsed = performance.now() - start;
  console.log(`${boundary}: ${peakSignalToNoise(x)}, by ${method} in ${elapsed.toFixed(0)} ms`);
  return x;
});

// Blurred and zero above; periodic and reflect below.
const sheet = new Float64Array(4 * height * width);
for (const [k, image] of [blurred, ...restored].entries()) {
  for (let row = 0; row < height; row++) {
    sheet.set(image.subarray(row * width, (row + 1) * width), (2 * ((k >> 1) * height + row) + (k & 1)) * width);
  }
}
console.log(saveImage('deblur.png', sheet, [2 * height, 2 * width]));
