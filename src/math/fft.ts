// The discrete Fourier transform of any length. Complex numbers are interleaved: the real part, then the imaginary.
import FFT from 'fft.js';

/** Transforms `data` in place. */
export type FourierTransform = (data: Float64Array) => void;

function powerOfTwoFourier(length: number): FourierTransform {
  const plan = new FFT(length);
  const result = new Float64Array(2 * length);
  return (data) => {
    plan.transform(result, data);
    data.set(result);
  };
}

/** Multiplies the first `count` numbers of `data` by those of `factors`. */
function multiply(data: Float64Array, factors: Float64Array, count: number): void {
  for (let at = 0; at < 2 * count; at += 2) {
    const real = data[at];
    data[at] = real * factors[at] - data[at + 1] * factors[at + 1];
    data[at + 1] = real * factors[at + 1] + data[at + 1] * factors[at];
  }
}

/** Bluestein's method: the transform as a convolution with a chirp, done at a power of two. */
function bluesteinFourier(length: number): FourierTransform {
  const padded = 2 ** Math.ceil(Math.log2(2 * length - 1));
  const plan = new FFT(padded);
  const chirp = new Float64Array(2 * length);
  const work = new Float64Array(2 * padded);
  for (let k = 0; k < length; k++) {
    // Reducing modulo 2π first keeps the angle accurate.
    const angle = (Math.PI * ((k * k) % (2 * length))) / length;
    chirp[2 * k] = Math.cos(angle);
    chirp[2 * k + 1] = -Math.sin(angle);
    for (const at of [k, (padded - k) % padded]) {
      work[2 * at] = chirp[2 * k];
      work[2 * at + 1] = -chirp[2 * k + 1];
    }
  }
  const filter = new Float64Array(2 * padded);
  plan.transform(filter, work);
  const spectrum = new Float64Array(2 * padded);
  return (data) => {
    work.fill(0, data.length).set(data);
    multiply(work, chirp, length);
    plan.transform(spectrum, work);
    multiply(spectrum, filter, padded);
    plan.inverseTransform(work, spectrum);
    multiply(work, chirp, length);
    data.set(work.subarray(0, data.length));
  };
}

/** For a length of 2 or more. */
export function planFourier(length: number): FourierTransform {
  return (length & (length - 1)) === 0 ? powerOfTwoFourier(length) : bluesteinFourier(length);
}
