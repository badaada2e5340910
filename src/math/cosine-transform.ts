// The orthonormal DCT-II and its inverse.
import { planFourier } from './fft.ts';

/** Transforms in place the row that starts at `start`. */
export type CosineTransform = (values: Float64Array, start: number) => void;

/** Up to this length a product with the matrix is quicker than the FFT. */
const MAX_MATRIX_LENGTH = 48;

function weightOf(frequency: number, length: number): number {
  return Math.sqrt((frequency === 0 ? 1 : 2) / length);
}

function byMatrix(length: number, inverse: boolean): CosineTransform {
  const matrix = new Float64Array(length * length);
  for (let frequency = 0; frequency < length; frequency++) {
    for (let time = 0; time < length; time++) {
      const angle = (Math.PI * (((2 * time + 1) * frequency) % (4 * length))) / (2 * length);
      const at = inverse ? time * length + frequency : frequency * length + time;
      matrix[at] = weightOf(frequency, length) * Math.cos(angle);
    }
  }
  const row = new Float64Array(length);
  return (values, start) => {
    for (let from = 0; from < length; from++) row[from] = values[start + from];
    for (let to = 0; to < length; to++) {
      let sum = 0;
      for (let from = 0; from < length; from++) sum += matrix[to * length + from] * row[from];
      values[start + to] = sum;
    }
  };
}

/** Makhoul's method: a Fourier transform of the even samples followed by the odd ones in reverse. */
function byFourier(length: number, inverse: boolean): CosineTransform {
  const fourier = planFourier(length);
  const data = new Float64Array(2 * length);
  const positions = new Int32Array(length);
  const cosines = new Float64Array(length);
  const sines = new Float64Array(length);
  for (let k = 0; k < length; k++) {
    positions[k] = 2 * (k % 2 === 0 ? k / 2 : length - (k + 1) / 2);
    cosines[k] = weightOf(k, length) * Math.cos((Math.PI * k) / (2 * length));
    sines[k] = weightOf(k, length) * Math.sin((Math.PI * k) / (2 * length));
  }
  const forward: CosineTransform = (values, start) => {
    data.fill(0);
    for (let k = 0; k < length; k++) data[positions[k]] = values[start + k];
    fourier(data);
    for (let k = 0; k < length; k++) values[start + k] = data[2 * k] * cosines[k] + data[2 * k + 1] * sines[k];
  };
  // The inverse of an orthonormal map is its transpose: the same steps backwards.
  const backward: CosineTransform = (values, start) => {
    for (let k = 0; k < length; k++) {
      data[2 * k] = values[start + k] * cosines[k];
      data[2 * k + 1] = -values[start + k] * sines[k];
    }
    fourier(data);
    for (let k = 0; k < length; k++) values[start + k] = data[positions[k]];
  };
  return inverse ? backward : forward;
}

export function planCosineTransform(length: number, inverse: boolean): CosineTransform {
  return length <= MAX_MATRIX_LENGTH ? byMatrix(length, inverse) : byFourier(length, inverse);
}
