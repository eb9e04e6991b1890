// Identifies the echo path of a room from speech played into it, and cancels the echo. Speech is so coloured that
// correlating the microphone with it shows little of the path; least squares finds every reflection.
import { convolve, correlate, identifyFilter } from 'structsolve/signal';
import wavefile from 'wavefile';
import { readData } from './support/data.mjs';
import { Plot, savePlot } from './support/plot.mjs';

const TAPS = 1024;
// Delays in milliseconds, and gains.
const REFLECTIONS = [
  [4, 0.6],
  [11, -0.35],
  [19, 0.25],
  [32, 0.15],
  [47, -0.08],
];
const FULL_SCALE = 32768;

const wave = new wavefile.WaveFile(readData('speech.wav'));
const samplesPerMs = wave.fmt.sampleRate / 1000;
const speech = wave.getSamples(false, Float64Array).map((sample) => sample / FULL_SCALE);

// Each reflection rings briefly. The microphone's noise is its rounding to 16 bits.
const path = new Float64Array(TAPS);
for (const [delay, gain] of REFLECTIONS) {
  for (let k = 0; k < 64; k++) path[delay * samplesPerMs + k] += gain * Math.exp(-k / 8) * Math.cos(0.9 * k);
}
const through = (taps) => convolve(speech, taps).subarray(0, speech.length);
const microphone = through(path).map((sample) => Math.round(sample * FULL_SCALE) / FULL_SCALE);

// Fit on the first two thirds, and cancel in the last.
const split = Math.floor((2 * speech.length) / 3);
const start = performance.now();
const fit = identifyFilter(speech.subarray(0, split), microphone.subarray(0, split), { length: TAPS });
const elapsed = performance.now() - start;

/** @type {(signal: Float64Array, estimate: Float64Array) => string} */
function decibelsBelow(signal, estimate) {
  const energy = (values) => values.reduce((sum, value) => sum + value * value, 0);
  return (10 * Math.log10(energy(signal) / energy(signal.map((value, t) => value - estimate[t])))).toFixed(1);
}

const correlation = correlate(microphone, speech, { maxLag: TAPS - 1 }).subarray(TAPS - 1);
const peak = Math.max(...correlation.map(Math.abs));
const curves = [
  ['true path', path, 'black'],
  ['least squares', fit.x, 'steelblue'],
  ['cross-correlation, scaled', correlation.map((value) => (0.6 * value) / peak), 'darkorange'],
];
const picture = savePlot('echo.png', {
  title: `An echo path of ${TAPS} taps, from two seconds of speech`,
  height: 560,
  x: { label: 'delay (ms)' },
  y: { label: 'gain, each curve 1.2 below the last', tickFormat: () => '' },
  marks: curves.flatMap(([name, taps, colour], place) => [
    Plot.line(Array.from(taps), { x: (_, k) => k / samplesPerMs, y: (gain) => gain - 1.2 * place, stroke: colour }),
    Plot.text([name], { y: 0.4 - 1.2 * place, frameAnchor: 'right', fill: colour, fontSize: 13 }),
  ]),
});

console.log(`${split}×${TAPS} by ${fit.method} in ${elapsed.toFixed(0)} ms`);
console.log(`error of the path: ${decibelsBelow(path, fit.x)} dB down`);
console.log(`echo cancelled by ${decibelsBelow(microphone.subarray(split), through(fit.x).subarray(split))} dB`);
console.log(picture);
